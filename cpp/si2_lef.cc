// Copies what the Si2 parser finds in LEF files into the records of src/formats/lefdef/si2/bridge.rs.

#include <algorithm>
#include <cstring>
#include <vector>

#include "lefrReader.hpp"
#include "rowflip/cpp/si2_session.h"

namespace rowflip::si2 {
namespace {

using namespace LefDefParser;

struct State {
  LefFile file{};
  // The parser reports a macro's pins before the macro.
  rust::Vec<LefPin> pins;
  rust::Vec<Shape> obstructions;
};

void add_site(State& state, const lefiSite* site) {
  const Xy size = site->hasSize() ? xy(site->sizeX(), site->sizeY()) : xy(0, 0);
  state.file.sites.push_back({text(site->name()), text(site->siteClass(), site->hasClass()), size});
}

// The least of the spacings that hold for any two shapes, or zero.
double least_spacing(lefiLayer* layer) {
  std::vector<double> spacings;
  for (int i = 0; i < layer->numSpacing(); i++) {
    if (!layer->hasSpacingRange(i) && !layer->hasSpacingLengthThreshold(i) &&
        !layer->hasSpacingEndOfLine(i) && !layer->hasSpacingSamenet(i) &&
        !layer->hasSpacingNotchLength(i) && !layer->hasSpacingEndOfNotchWidth(i)) {
      spacings.push_back(layer->spacing(i));
    }
  }
  for (int i = 0; i < layer->numSpacingTable(); i++) {
    const lefiSpacingTable* table = layer->spacingTable(i);
    if (table->isParallel()) {
      spacings.push_back(table->parallel()->widthSpacing(0, 0));
    } else if (!table->isInfluence()) {
      spacings.push_back(table->twoWidths()->widthSpacing(0, 0));
    }
  }
  return spacings.empty() ? 0 : *std::min_element(spacings.begin(), spacings.end());
}

void add_layer(State& state, lefiLayer* layer) {
  state.file.layers.push_back({text(layer->name()), text(layer->type(), layer->hasType()),
                               text(layer->direction(), layer->hasDirection()),
                               layer->hasWidth() ? layer->width() : 0, least_spacing(layer)});
}

void add_via_rule(LefVia& made, const lefiVia* via) {
  const auto optional = [](bool is_present, Xy value) { return is_present ? value : xy(0, 0); };
  made.layers = {text(via->botMetalLayer()), text(via->cutLayer()), text(via->topMetalLayer())};
  made.counts = optional(via->hasRowCol(), xy(via->numCutCols(), via->numCutRows()));
  made.parameters = {xy(via->xCutSize(), via->yCutSize()),
                     xy(via->xCutSpacing(), via->yCutSpacing()),
                     optional(via->hasOrigin(), xy(via->xOffset(), via->yOffset())),
                     xy(via->xBotEnc(), via->yBotEnc()),
                     xy(via->xTopEnc(), via->yTopEnc()),
                     optional(via->hasOffset(), xy(via->xBotOffset(), via->yBotOffset())),
                     optional(via->hasOffset(), xy(via->xTopOffset(), via->yTopOffset()))};
}

void add_via(State& state, const lefiVia* via) {
  LefVia made{};
  made.name = text(via->name());
  for (int layer = 0; layer < via->numLayers(); layer++) {
    for (int i = 0; i < via->numRects(layer); i++) {
      made.shapes.push_back(shape(ShapeKind::Rect, via->layerName(layer)));
      made.shapes.back().points = {xy(via->xl(layer, i), via->yl(layer, i)),
                                   xy(via->xh(layer, i), via->yh(layer, i))};
    }
    for (int i = 0; i < via->numPolygons(layer); i++) {
      made.shapes.push_back(shape(ShapeKind::Polygon, via->layerName(layer)));
      add_points(made.shapes.back().points, via->getPolygon(layer, i));
    }
  }
  if (via->hasViaRule()) {
    add_via_rule(made, via);
  }
  state.file.vias.push_back(std::move(made));
}

// Walks the geometry of one port, in which a layer and a width hold until the next.
class PortReader {
 public:
  explicit PortReader(rust::Vec<Shape>& shapes) : shapes_(shapes) {}

  void read(const lefiGeometries& port, int i) {
    switch (port.itemType(i)) {
      case lefiGeomLayerE:
        layer_ = port.getLayer(i);
        width_ = -1;
        break;
      case lefiGeomWidthE: width_ = port.getWidth(i); break;
      case lefiGeomRectE: rect(*port.getRect(i)); break;
      case lefiGeomRectIterE: repeat(rect(*port.getRectIter(i))); break;
      case lefiGeomPathE: line(ShapeKind::Path, *port.getPath(i)); break;
      case lefiGeomPathIterE: repeat(line(ShapeKind::Path, *port.getPathIter(i))); break;
      case lefiGeomPolygonE: line(ShapeKind::Polygon, *port.getPolygon(i)); break;
      case lefiGeomPolygonIterE: repeat(line(ShapeKind::Polygon, *port.getPolygonIter(i))); break;
      case lefiGeomViaE: via(*port.getVia(i)); break;
      case lefiGeomViaIterE: repeat(via(*port.getViaIter(i))); break;
      default: break;
    }
  }

 private:
  template <typename Rect>
  const Rect& rect(const Rect& given) {
    shapes_.push_back(shape(ShapeKind::Rect, layer_));
    shapes_.back().points = {xy(given.xl, given.yl), xy(given.xh, given.yh)};
    return given;
  }

  template <typename Points>
  const Points& line(ShapeKind kind, const Points& given) {
    shapes_.push_back(shape(kind, layer_));
    shapes_.back().width = width_;
    add_points(shapes_.back().points, given);
    return given;
  }

  template <typename Via>
  const Via& via(const Via& given) {
    shapes_.push_back(shape(ShapeKind::Via, given.name));
    shapes_.back().points = {xy(given.x, given.y)};
    return given;
  }

  // The parser keeps the counts of a step pattern in the fields that it calls the start.
  template <typename Pattern>
  void repeat(const Pattern& given) {
    shapes_.back().counts = xy(given.xStart, given.yStart);
    shapes_.back().step = xy(given.xStep, given.yStep);
  }

  rust::Vec<Shape>& shapes_;
  const char* layer_ = "";
  double width_ = -1;
};

void add_obstruction(State& state, const lefiObstruction* obstruction) {
  PortReader reader(state.obstructions);
  for (int i = 0; i < obstruction->geometries()->numItems(); i++) {
    reader.read(*obstruction->geometries(), i);
  }
}

void add_pin(State& state, const lefiPin* pin) {
  LefPin made{text(pin->name()), text(pin->direction(), pin->hasDirection()),
              text(pin->use(), pin->hasUse()), {}};
  for (int port = 0; port < pin->numPorts(); port++) {
    PortReader reader(made.shapes);
    for (int i = 0; i < pin->port(port)->numItems(); i++) {
      reader.read(*pin->port(port), i);
    }
  }
  state.pins.push_back(std::move(made));
}

void add_macro(State& state, const lefiMacro* macro) {
  LefMacro made{};
  made.line = lefrLineNumber();
  made.name = text(macro->name());
  made.class_name = text(macro->macroClass(), macro->hasClass());
  made.site = macro->numSitePattern() > 0 ? text(macro->sitePattern(0)->name())
                                          : text(macro->siteName(), macro->hasSiteName());
  made.size = macro->hasSize() ? xy(macro->sizeX(), macro->sizeY()) : xy(0, 0);
  made.origin = macro->hasOrigin() ? xy(macro->originX(), macro->originY()) : xy(0, 0);
  made.symmetry_x = macro->hasXSymmetry();
  made.symmetry_y = macro->hasYSymmetry();
  made.is_fixed_mask = macro->isFixedMask();
  made.pins.swap(state.pins);
  made.obstructions.swap(state.obstructions);
  for (int i = 0; i < macro->numProperties(); i++) {
    made.properties.push_back({text(macro->propName(i)), text(macro->propValue(i))});
  }
  state.file.macros.push_back(std::move(made));
}

void add_property(State& state, const lefiProp* property) {
  if (std::strcmp(property->propType(), "library") == 0 && property->hasString()) {
    state.file.properties.push_back({text(property->propName()), text(property->string())});
  }
}

void set_fixed_mask(State& state, int /*is_set*/) { state.file.is_fixed_mask = true; }

}  // namespace

rust::Vec<LefFile> read_lefs(rust::Slice<const rust::Str> texts) noexcept {
  lefrInitSession();
  lefrSetLogFunction([](const char* message) { refuse(message, lefrLineNumber()); });
  lefrSetWarningLogFunction(ignore_warning);
  // As OpenROAD does: a library need not restate the technology that it builds on.
  lefrSetRelaxMode();
  lefrSetFixedMaskCbk(Callback<set_fixed_mask>::call);
  lefrSetSiteCbk(Callback<add_site>::call);
  lefrSetLayerCbk(Callback<add_layer>::call);
  lefrSetViaCbk(Callback<add_via>::call);
  lefrSetPinCbk(Callback<add_pin>::call);
  lefrSetObstructionCbk(Callback<add_obstruction>::call);
  lefrSetMacroCbk(Callback<add_macro>::call);
  lefrSetPropCbk(Callback<add_property>::call);
  // With a callback for vias and none for wiring rules, the parser crashes on a via in a rule.
  lefrSetNonDefaultCbk([](lefrCallbackType_e, lefiNonDefault*, void*) { return 0; });
  rust::Vec<LefFile> files;
  for (const rust::Str contents : texts) {
    State state;
    run(contents, state.file.refusal, [&](FILE* stream) { return lefrRead(stream, "", &state); });
    files.push_back(std::move(state.file));
    if (!files.back().refusal.message.empty()) {
      break;
    }
  }
  lefrClear();
  return files;
}

}  // namespace rowflip::si2
