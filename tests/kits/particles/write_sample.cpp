// Writes sample.osg, .osgt and .osgb here: g++ write_sample.cpp -losg -losgDB -losgParticle && ./a.out
#include <osg/Geode>
#include <osgDB/WriteFile>
#include <osgParticle/AngularAccelOperator>
#include <osgParticle/ConstantRateCounter>
#include <osgParticle/DampingOperator>
#include <osgParticle/FireEffect>
#include <osgParticle/FluidFrictionOperator>
#include <osgParticle/ModularProgram>
#include <osgParticle/PrecipitationEffect>
#include <osgParticle/SegmentPlacer>
using namespace osgParticle;

int main() {
  auto system = new ParticleSystem;
  system->getDefaultParticleTemplate().setLifeTime(3);
  auto counter = new ConstantRateCounter;
  counter->setNumberOfParticlesPerSecondToCreate(70);
  auto placer = new SegmentPlacer;
  placer->setVertexB(4, 5, 6);
  auto emitter = new ModularEmitter;
  emitter->setParticleSystem(system);
  emitter->setCounter(counter);
  emitter->setPlacer(placer);
  auto spin = new AngularAccelOperator;
  spin->setAngularAcceleration(osg::Vec3(0, 0, 2));
  auto program = new ModularProgram;
  program->setParticleSystem(system);
  program->addOperator(spin);
  program->addOperator(new FluidFrictionOperator);
  program->addOperator(new DampingOperator);
  auto geode = new osg::Geode;
  geode->addDrawable(system);
  auto fire = new FireEffect(osg::Vec3(1, 2, 3), 2, 5);
  fire->removeChildren(0, fire->getNumChildren());
  auto snow = new PrecipitationEffect;
  snow->snow(1);
  snow->setStateSet(new osg::StateSet); // OSG would write past the end of its own image.
  osg::ref_ptr<osg::Group> root = new osg::Group;
  for (osg::Node* node : std::vector<osg::Node*>{emitter, program, geode, fire, snow}) root->addChild(node);
  for (auto name : {"sample.osg", "sample.osgt", "sample.osgb"}) osgDB::writeNodeFile(*root, name);
}
