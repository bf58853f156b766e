// What reading LEF and reading DEF with the Si2 parser have in common.
#pragma once

#include <cstdio>
#include <exception>
#include <memory>
#include <utility>

#include "rowflip/src/formats/lefdef/si2/bridge.rs.h"

namespace rowflip::si2 {

// The parser gives a null pointer, or stale text, for what a statement lacks.
inline rust::String text(const char* value, bool is_present = true) {
  return rust::String::lossy(is_present && value != nullptr ? value : "");
}

inline Xy xy(double x, double y) { return Xy{x, y}; }

template <typename Points>
void add_points(rust::Vec<Xy>& into, const Points& points) {
  for (int i = 0; i < points.numPoints; i++) {
    into.push_back(xy(points.x[i], points.y[i]));
  }
}

inline Shape shape(ShapeKind kind, const char* layer) {
  Shape made{};
  made.kind = kind;
  made.layer = text(layer);
  made.counts = xy(1, 1);
  return made;
}

// The parser's log functions get no context, so the current file's refusal is global.
inline Refusal* current_refusal = nullptr;

// Keeps the first error only: the others follow from it.
inline void refuse(const char* message, int line) {
  if (current_refusal != nullptr && current_refusal->message.empty()) {
    current_refusal->message = text(message);
    current_refusal->line = line > 0 ? line : 1;
  }
}

// Without a function for them, the parser writes warnings to a file in the working folder.
inline void ignore_warning(const char* /*message*/) {}

// Runs `parse`, which returns zero on success, on a stream over `contents`.
template <typename Parse>
void run(rust::Str contents, Refusal& refusal, Parse parse) {
  current_refusal = &refusal;
  const auto close = [](FILE* stream) { std::fclose(stream); };
  const std::unique_ptr<FILE, decltype(close)> stream(
      fmemopen(const_cast<char*>(contents.data()), contents.size(), "r"), close);
  try {
    if (stream == nullptr || parse(stream.get()) != 0) {
      refuse("it gives no reason", 0);
    }
  } catch (const std::exception& error) {
    refuse(error.what(), 0);
  }
  current_refusal = nullptr;
}

// The parser's form of a callback that hands an item to `add`, with the user data as its `State`.
template <auto add>
struct Callback;

template <typename State, typename Item, void (*add)(State&, Item)>
struct Callback<add> {
  template <typename Type, typename Given>
  static int call(Type /*type*/, Given item, void* state) {
    add(*static_cast<State*>(state), item);
    return 0;
  }
};

}  // namespace rowflip::si2
