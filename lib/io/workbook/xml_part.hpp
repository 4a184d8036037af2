#pragma once

#include <functional>
#include <pugixml.hpp>
#include <string>
#include <string_view>

#include "io/workbook/zip_archive.hpp"

/// The XML parts of a workbook. Names go without their namespace, so any prefix is read, and so is
/// the strict form of the format.
namespace svip::detail {

bool is_element(pugi::xml_node node, std::string_view name);
/// The first child of that name, or an empty node.
pugi::xml_node child_element(pugi::xml_node parent, std::string_view name);
/// Empty if there is none.
std::string_view attribute_text(pugi::xml_node node, std::string_view name);

/// Calls visit(child) for each child of that name.
template <class Visit>
void for_elements(pugi::xml_node parent, std::string_view name, const Visit& visit) {
  for (const pugi::xml_node child : parent.children()) {
    if (is_element(child, name)) visit(child);
  }
}

/// A list that may be too long to hold as a tree, which takes five times the memory of its text.
struct XmlList {
  /// The child of the root that holds the items; empty for the root itself.
  std::string_view parent{};
  std::string_view item{};
  /// Returns whether to go on.
  std::function<bool(pugi::xml_node)> visit{};
};

/// Parses a part. The items of `list` are visited in batches, and need not be in the result, which
/// is empty if the visitor stopped. Throws InputError if the part is damaged or beyond our limits.
pugi::xml_document read_xml_part(ZipReader& archive, const std::string& part,
                                 const XmlList& list = {});

}  // namespace svip::detail
