// Has OSG write this folder's samples:
// g++ write_samples.cpp -losg -losgDB -losgSim -losgTerrain -losgManipulator -lOpenThreads && ./a.out
#include <osg/ShapeDrawable>
#include <osgDB/WriteFile>
#include <osgManipulator/TabBoxDragger>
#include <osgManipulator/TrackballDragger>
#include <osgManipulator/TranslateAxisDragger>
#include <osgSim/DOFTransform>
#include <osgSim/LightPointNode>
#include <osgSim/MultiSwitch>
#include <osgSim/OverlayNode>
#include <osgSim/ScalarBar>
#include <osgSim/SphereSegment>
#include <osgTerrain/GeometryTechnique>
#include <osgTerrain/Terrain>
using namespace osg;
using namespace osgSim;

Node* box(float x, float z) {
  auto geode = new Geode;
  geode->addDrawable(new ShapeDrawable(new Box(Vec3(x, 0, z), 1)));
  return geode;
}
void save(Node* node, std::string name) {
  for (auto ending : {".osg", ".osgt", ".osgb"}) osgDB::writeNodeFile(*node, name + ending);
}
int main() {
  auto sim = new Group;
  auto lights = new LightPointNode;
  Sector* sectors[] = {0, new AzimSector(2, 4, .1), new AzimSector(-1, 1, .1), new ElevationSector(-1, 1, .1),
    new AzimElevationSector(2, 4, -1, 1, .1), new ConeSector(Vec3(0, -1, 0), 1, .1),
    new DirectionalSector(Vec3(0, -1, 0), 2, 1, .3, .1)};
  for (int i = 0; i < 7; i++) {
    LightPoint point(true, Vec3(i - 3, 0, 2), Vec4(1, i / 6., 0, 1), 1, .2, sectors[i]);
    if (i == 0) {
      point._blinkSequence = new BlinkSequence;
      point._blinkSequence->addPulse(1000, Vec4(1, 1, 1, 1));
      point._blinkSequence->addPulse(1, Vec4(0, 0, 0, 0));
      point._blinkSequence->setSequenceGroup(new SequenceGroup(0));
    }
    lights->addLightPoint(point);
  }
  sim->addChild(lights);
  auto dof = new DOFTransform;
  dof->setPutMatrix(Matrix::translate(2, 0, 0));
  dof->setInversePutMatrix(Matrix::translate(-2, 0, 0));
  dof->setCurrentHPR(Vec3(.3, .5, .7));
  dof->setCurrentScale(Vec3(1, 1, 1.5));
  dof->addChild(box(-2, 0));
  sim->addChild(dof);
  auto doors = new MultiSwitch;
  doors->addChild(box(0, 0));
  doors->addChild(box(2, 0));
  doors->setSingleChildOn(0, 0);
  doors->setSingleChildOn(1, 1);
  doors->setActiveSwitchSet(1);
  sim->addChild(doors);
  save(sim, "sim");

  auto parts = new Group;
  auto bar = new ScalarBar(8, 3, new ColorRange(0, 10), "Heat");
  parts->addChild(bar);
  parts->addChild(new SphereSegment(Vec3(0, 0, 0), 1, 2, 4, 0, 1, 4));
  auto overlay = new OverlayNode;
  overlay->setOverlaySubgraph(new Group);
  overlay->addChild(new Group);
  parts->addChild(overlay);
  save(parts, "parts");

  for (bool round : {false, true}) {
    auto locator = new osgTerrain::Locator;
    locator->setCoordinateSystemType(round ? osgTerrain::Locator::GEOCENTRIC : osgTerrain::Locator::PROJECTED);
    if (round) locator->setTransformAsExtents(-2, -.4, -1.2, .4);
    else locator->setTransformAsExtents(0, 0, 8, 8);
    auto field = new HeightField;
    field->allocate(9, 9);
    for (int i = 0; i < 81; i++) field->setHeight(i % 9, i / 9, (i / 9 * .6 + sin(i % 9) * .5) * (round ? 1e5 : 1));
    field->setSkirtHeight(round ? 1e5 : 1);
    auto heights = new osgTerrain::HeightFieldLayer(field);
    heights->setLocator(locator);
    auto image = new Image;
    image->allocateImage(4, 4, 1, GL_RGB, GL_UNSIGNED_BYTE);
    for (int i = 0; i < 16; i++) image->setColor(Vec4(i % 4 / 3., 1, i / 4 / 3., 1), i % 4, i / 4);
    image->setWriteHint(Image::STORE_INLINE);
    auto colors = new osgTerrain::ImageLayer(image);
    colors->setLocator(locator);
    auto tile = new osgTerrain::TerrainTile;
    tile->setLocator(locator);
    tile->setElevationLayer(heights);
    tile->setColorLayer(0, colors);
    tile->setTileID(osgTerrain::TileID(0, 0, 0));
    tile->setTerrainTechnique(new osgTerrain::GeometryTechnique);
    auto terrain = new osgTerrain::Terrain;
    terrain->addChild(tile);
    save(terrain, round ? "globe" : "terrain");
  }

  auto draggers = new Group;
  auto move = new osgManipulator::TranslateAxisDragger;
  move->setupDefaultGeometry();
  draggers->addChild(move);
  auto turn = new osgManipulator::TrackballDragger;
  turn->setupDefaultGeometry();
  turn->setMatrix(Matrix::translate(3, 0, 0));
  draggers->addChild(turn);
  auto resize = new osgManipulator::TabBoxDragger;
  resize->setupDefaultGeometry();
  resize->setMatrix(Matrix::translate(-2, 0, 0));
  draggers->addChild(resize);
  save(draggers, "draggers");
}
