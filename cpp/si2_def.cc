// Copies what the Si2 parser finds in a DEF file into the records of src/formats/lefdef/si2/bridge.rs.

#include <cstring>

#include "defrReader.hpp"
#include "rowflip/cpp/si2_session.h"

namespace rowflip::si2 {
namespace {

using namespace LefDefParser;

struct State {
  DefFile file{};
  // The parser reports a group's members before the group.
  rust::Vec<rust::String> members;
};

size_t line() { return static_cast<size_t>(defrLongLineNumber()); }

template <typename Placed>
Place place(const Placed& item, int orientation) {
  return {xy(item.placementX(), item.placementY()), static_cast<uint8_t>(orientation)};
}

template <typename Rects>
rust::Vec<Xy> corners(const Rects& rects, int i) {
  return {xy(rects.xl(i), rects.yl(i)), xy(rects.xh(i), rects.yh(i))};
}

// A region that is given by name, or by the rectangles that `bounds` returns.
template <typename Item, typename Bounds>
DefRegion bound_region(const Item& item, bool has_bounds, Bounds bounds) {
  DefRegion made{line(), text(item.regionName(), item.hasRegionName()), {}, {}};
  int count = 0, *xl = nullptr, *yl = nullptr, *xh = nullptr, *yh = nullptr;
  if (has_bounds) {
    (item.*bounds)(&count, &xl, &yl, &xh, &yh);
  }
  for (int i = 0; i < count; i++) {
    made.corners.push_back(xy(xl[i], yl[i]));
    made.corners.push_back(xy(xh[i], yh[i]));
  }
  return made;
}

void set_name(State& state, const char* name) { state.file.name = text(name); }
void set_units(State& state, double units) { state.file.units = units; }
void set_version(State& state, double version) { state.file.version = version; }
void set_die(State& state, const defiBox* box) { add_points(state.file.die, box->getPoint()); }
void add_member(State& state, const char* name) { state.members.push_back(text(name)); }

void add_row(State& state, const defiRow* row) {
  state.file.rows.push_back({line(),
                             text(row->macro()),
                             {xy(row->x(), row->y()), static_cast<uint8_t>(row->orient())},
                             row->hasDo() ? xy(row->xNum(), row->yNum()) : xy(1, 1),
                             row->hasDoStep() ? xy(row->xStep(), row->yStep()) : xy(0, 0)});
}

void add_tracks(State& state, const defiTrack* tracks) {
  const bool horizontal = std::strcmp(tracks->macro(), "Y") == 0;
  DefTracks made{line(), horizontal, tracks->x(), tracks->xNum(), tracks->xStep(), {}};
  for (int i = 0; i < tracks->numLayers(); i++) {
    made.layers.push_back(text(tracks->layer(i)));
  }
  state.file.tracks.push_back(std::move(made));
}

void add_region(State& state, const defiRegion* region) {
  DefRegion made{line(), text(region->name()), text(region->type(), region->hasType()), {}};
  for (int i = 0; i < region->numRectangles(); i++) {
    for (const Xy corner : corners(*region, i)) {
      made.corners.push_back(corner);
    }
  }
  state.file.regions.push_back(std::move(made));
}

void add_component(State& state, defiComponent* cell) {
  DefComponent made{};
  made.line = line();
  made.name = text(cell->id());
  made.master = text(cell->name());
  made.is_placed = cell->isPlaced();
  made.is_fixed = cell->isFixed() || cell->isCover();
  made.has_mask_shift = cell->maskShiftSize() > 0;
  if (made.is_placed || made.is_fixed) {
    made.place = place(*cell, cell->placementOrient());
  }
  if (cell->hasRegionName() || cell->hasRegionBounds()) {
    made.regions.push_back(
        bound_region(*cell, cell->hasRegionBounds(), &defiComponent::regionBounds));
  }
  if (cell->hasHalo()) {
    int left, bottom, right, top;
    cell->haloEdges(&left, &bottom, &right, &top);
    made.halo = {left, bottom, right, top};
  }
  state.file.components.push_back(std::move(made));
}

// `port` is a pin's PORT or, for a pin that has none, the pin itself.
template <typename Port>
void add_port(DefPin& pin, const Port& port) {
  if (!port.isPlaced() && !port.isFixed() && !port.isCover()) {
    return;
  }
  DefPort made{place(port, port.orient()), {}};
  for (int i = 0; i < port.numLayer(); i++) {
    int xl, yl, xh, yh;
    port.bounds(i, &xl, &yl, &xh, &yh);
    made.corners.push_back(xy(xl, yl));
    made.corners.push_back(xy(xh, yh));
  }
  for (int i = 0; i < port.numPolygons(); i++) {
    add_points(made.corners, port.getPolygon(i));
  }
  pin.ports.push_back(std::move(made));
}

void add_pin(State& state, const defiPin* pin) {
  DefPin made{
      text(pin->pinName()), text(pin->netName()), text(pin->direction(), pin->hasDirection()), {}};
  add_port(made, *pin);
  for (int i = 0; i < pin->numPorts(); i++) {
    add_port(made, *pin->pinPort(i));
  }
  state.file.pins.push_back(std::move(made));
}

void add_blockage(State& state, const defiBlockage* blockage) {
  // These keep out metal fill and slots, not wires.
  if (blockage->hasFills() || blockage->hasSlots()) {
    return;
  }
  const char* layer = blockage->hasLayer() ? blockage->layerName() : "";
  DefBlockage made{line(), blockage->hasSoft() != 0,
                   blockage->hasPartial() ? blockage->placementMaxDensity() : 0, {}};
  for (int i = 0; i < blockage->numRectangles(); i++) {
    made.shapes.push_back(shape(ShapeKind::Rect, layer));
    made.shapes.back().points = corners(*blockage, i);
  }
  for (int i = 0; i < blockage->numPolygons(); i++) {
    made.shapes.push_back(shape(ShapeKind::Polygon, layer));
    add_points(made.shapes.back().points, blockage->getPolygon(i));
  }
  state.file.blockages.push_back(std::move(made));
}

Shape special_wire(const defiPath& path) {
  Shape made = shape(ShapeKind::Path, "");
  path.initTraverse();
  for (int part = path.next(); part != DEFIPATH_DONE; part = path.next()) {
    int x = 0, y = 0, extension = 0;
    switch (part) {
      case DEFIPATH_LAYER: made.layer = text(path.getLayer()); continue;
      case DEFIPATH_WIDTH: made.width = path.getWidth(); continue;
      case DEFIPATH_SHAPE: made.purpose = text(path.getShape()); continue;
      case DEFIPATH_POINT: path.getPoint(&x, &y); break;
      case DEFIPATH_FLUSHPOINT: path.getFlushPoint(&x, &y, &extension); break;
      default: continue;
    }
    made.points.push_back(xy(x, y));
    made.extensions.push_back(extension);
  }
  return made;
}

void add_special_net(State& state, const defiNet* net) {
  DefSpecialNet made{line(), text(net->name()), {}};
  for (int wire = 0; wire < net->numWires(); wire++) {
    for (int i = 0; i < net->wire(wire)->numPaths(); i++) {
      made.shapes.push_back(special_wire(*net->wire(wire)->path(i)));
    }
  }
  for (int i = 0; i < net->numRectangles(); i++) {
    made.shapes.push_back(shape(ShapeKind::Rect, net->rectName(i)));
    made.shapes.back().points = corners(*net, i);
    made.shapes.back().purpose = text(net->rectShapeType(i));
  }
  for (int i = 0; i < net->numPolygons(); i++) {
    made.shapes.push_back(shape(ShapeKind::Polygon, net->polygonName(i)));
    add_points(made.shapes.back().points, net->getPolygon(i));
    made.shapes.back().purpose = text(net->polyShapeType(i));
  }
  state.file.special_nets.push_back(std::move(made));
}

void add_net(State& state, const defiNet* net) {
  DefNet made{};
  made.line = line();
  made.name = net->numConnections() > 0 && net->pinIsMustJoin(0) ? "MUSTJOIN" : text(net->name());
  made.purpose = text(net->use(), net->hasUse());
  made.weight = net->hasWeight() ? net->weight() : 1;
  made.is_wired = net->numWires() > 0 || net->numNoShields() > 0;
  for (int i = 0; i < net->numSubnets(); i++) {
    made.is_wired |= net->subnet(i)->numWires() > 0 || net->subnet(i)->numPaths() > 0;
  }
  for (int i = 0; i < net->numConnections(); i++) {
    made.connections.push_back({text(net->instance(i)), text(net->pin(i))});
  }
  state.file.nets.push_back(std::move(made));
}

void add_group(State& state, const defiGroup* group) {
  if (group->hasRegionName() || group->hasRegionBox()) {
    state.file.groups.push_back(
        {state.members, bound_region(*group, group->hasRegionBox(), &defiGroup::regionRects)});
  }
  state.members.clear();
}

}  // namespace

DefFile read_def(rust::Str contents) noexcept {
  defrInitSession();
  defrSetLogFunction([](const char* message) { refuse(message, defrLineNumber()); });
  defrSetWarningLogFunction(ignore_warning);
  defrSetAddPathToNet();
  defrSetDesignCbk(Callback<set_name>::call);
  defrSetUnitsCbk(Callback<set_units>::call);
  defrSetVersionCbk(Callback<set_version>::call);
  defrSetDieAreaCbk(Callback<set_die>::call);
  defrSetRowCbk(Callback<add_row>::call);
  defrSetTrackCbk(Callback<add_tracks>::call);
  defrSetRegionCbk(Callback<add_region>::call);
  defrSetComponentCbk(Callback<add_component>::call);
  defrSetPinCbk(Callback<add_pin>::call);
  defrSetBlockageCbk(Callback<add_blockage>::call);
  defrSetSNetCbk(Callback<add_special_net>::call);
  defrSetNetCbk(Callback<add_net>::call);
  defrSetGroupMemberCbk(Callback<add_member>::call);
  defrSetGroupCbk(Callback<add_group>::call);
  State state;
  const int case_sensitive = 1;
  run(contents, state.file.refusal,
      [&](FILE* stream) { return defrRead(stream, "", &state, case_sensitive); });
  defrClear();
  return std::move(state.file);
}

}  // namespace rowflip::si2
