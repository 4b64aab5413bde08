// Writes the files of this folder with OpenSceneGraph 3.6:
//   g++ write.cpp -losg -losgDB -losgFX -losgShadow -lOpenThreads && ./a.out
#include <osg/Geode>
#include <osg/LightSource>
#include <osg/ShapeDrawable>
#include <osg/Texture2D>
#include <osgDB/WriteFile>
#include <osgFX/BumpMapping>
#include <osgFX/Cartoon>
#include <osgFX/MultiTextureControl>
#include <osgFX/Outline>
#include <osgFX/Scribe>
#include <osgFX/SpecularHighlights>
#include <osgShadow/ShadowMap>
#include <osgShadow/ShadowedScene>
#include <osgShadow/SoftShadowMap>
#include <osgShadow/ParallelSplitShadowMap>
#include <osgShadow/ViewDependentShadowMap>
#include <osgShadow/LightSpacePerspectiveShadowMap>
using namespace osg;

void save(Node* node, std::string name) {
  for (auto end : {".osg", ".osgt", ".osgb"})
    osgDB::writeNodeFile(*node, name + end, new osgDB::Options("WriteImageHint=IncludeData"));
}
Geode* square(float x, float y, float z, float size) {
  auto geode = new Geode;
  geode->addDrawable(createTexturedQuadGeometry(Vec3(x, y, z), X_AXIS * size, Y_AXIS * size));
  return geode;
}
Texture2D* plain(int r, int g, int b) {
  auto image = new Image;
  image->allocateImage(1, 1, 1, GL_RGB, GL_UNSIGNED_BYTE);
  image->data()[0] = r, image->data()[1] = g, image->data()[2] = b;
  auto texture = new Texture2D(image);
  texture->setWrap(Texture::WRAP_S, Texture::REPEAT), texture->setWrap(Texture::WRAP_T, Texture::REPEAT);
  return texture;
}
int main(int argc, char**) {
  auto effects = new Group;
  auto outline = new osgFX::Outline; outline->setWidth(6); outline->setColor(Vec4(1, 1, 0, 1));
  auto scribe = new osgFX::Scribe; scribe->setWireframeColor(Vec4(1, 0, 0, 1)); scribe->setWireframeLineWidth(2);
  auto cartoon = new osgFX::Cartoon; cartoon->setOutlineColor(Vec4(0, 0, 1, 1)); cartoon->setOutlineLineWidth(4);
  auto shine = new osgFX::SpecularHighlights; shine->setSpecularColor(Vec4(0, 1, 0, 1)); shine->setSpecularExponent(8);
  auto bump = new osgFX::BumpMapping;
  bump->setOverrideDiffuseTexture(plain(255, 128, 0)); bump->setOverrideNormalMapTexture(plain(204, 128, 230));
  auto mix = new osgFX::MultiTextureControl; mix->setTextureWeight(0, 0.25); mix->setTextureWeight(1, 0.75);
  mix->getOrCreateStateSet()->setTextureAttributeAndModes(0, plain(255, 0, 0));
  mix->getOrCreateStateSet()->setTextureAttributeAndModes(1, plain(0, 0, 255));
  int i = 0;
  // With an argument they hold spheres, which show the effects better and make larger files.
  for (Group* each : std::vector<Group*>{outline, scribe, cartoon, shine, bump, mix}) {
    float x = i % 3 * 2.4 - 2.4, y = 1.2 - i / 3 * 2.4; i++;
    auto hints = new TessellationHints; hints->setDetailRatio(0.4);
    if (argc > 1) each->addChild(new Geometry(*new ShapeDrawable(new Sphere(Vec3(x, y, 0), 1), hints)));
    else each->addChild(square(x - 1, y - 1, 0, 2));
    // osgviewer 3.6 draws nothing of an effect that is left to choose its technique.
    if (auto effect = dynamic_cast<osgFX::Effect*>(each)) effect->selectTechnique(0);
    effects->addChild(each);
  }
  bump->prepareChildren();
  save(effects, argc > 1 ? "spheres" : "fx");

  auto scenes = new Group;
  auto map = new osgShadow::ShadowMap; map->setTextureSize(Vec2s(512, 512));
  for (auto technique : std::vector<osgShadow::ShadowTechnique*>{map, new osgShadow::SoftShadowMap,
      new osgShadow::ParallelSplitShadowMap, new osgShadow::ViewDependentShadowMap,
      new osgShadow::LightSpacePerspectiveShadowMapDB}) {
    auto scene = new osgShadow::ShadowedScene(technique);
    scene->setReceivesShadowTraversalMask(1); scene->setCastsShadowTraversalMask(2);
    if (technique == map) {
      auto sun = new LightSource; sun->getLight()->setPosition(Vec4(1, 0, 1, 0));
      scene->addChild(sun); scene->addChild(square(-1, -1, 0, 2)); scene->addChild(square(0, -0.25, 0.5, 0.5));
    }
    scenes->addChild(scene);
  }
  save(scenes, "shadows");
}
