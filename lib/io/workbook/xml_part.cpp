#include "io/workbook/xml_part.hpp"

#include <algorithm>
#include <new>

#include "io/text_reader.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

/// Batches grow from a size that makes a glance at a sheet cheap, to one whose tree fits in cache.
constexpr std::size_t first_xml_batch = 512;
constexpr std::size_t usual_xml_batch = std::size_t{1} << 17U;
/// Limits on what is held as one tree. The widest row, or the most styles that Excel allows, needs
/// under half of each.
constexpr std::size_t most_tree_bytes = 32'000'000;
constexpr std::ptrdiff_t most_tree_tags = 2'000'000;

/// A run of rich text may be a lone space.
constexpr unsigned xml_options = pugi::parse_default | pugi::parse_ws_pcdata_single |
                                 pugi::parse_embed_pcdata | pugi::parse_doctype;

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

/// The name of the tag whose < is at that place; empty for a closing tag, or if the text ends
/// first.
std::string_view tag_at(std::string_view text, std::size_t at) {
  const std::size_t end = text.find_first_of(" \t\r\n/><", at + 1);
  return end == std::string_view::npos ? "" : text.substr(at + 1, end - at - 1);
}

/// From the start of the first item to the start of the last, which may be unfinished.
std::string_view finished_items(std::string_view text, std::string_view item) {
  std::size_t first = text.find('<');
  for (; first != std::string_view::npos; first = text.find('<', first + 1)) {
    // After a comment has opened, what looks like an item may be none.
    if (tag_at(text, first).starts_with('!')) return {};
    if (without_prefix(tag_at(text, first)) == item) break;
  }
  if (first == std::string_view::npos) return {};
  const std::string_view name = tag_at(text, first);
  std::size_t last = text.rfind('<');
  while (tag_at(text, last) != name) last = text.rfind('<', last - 1);
  return text.substr(first, last - first);
}

pugi::xml_parse_result parse_xml(pugi::xml_document& tree, std::string_view text,
                                 unsigned options) {
  const pugi::xml_parse_result result = tree.load_buffer(text.data(), text.size(), options);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  return result;
}

bool visit_items(pugi::xml_node parent, const XmlList& list) {
  return std::all_of(parent.begin(), parent.end(), [&](pugi::xml_node node) {
    return !is_element(node, list.item) || list.visit(node);
  });
}

void check_tree_size(std::string_view text, const std::string& name, const std::string& part) {
  if (std::ssize(text) <= most_tree_tags ||
      (text.size() <= most_tree_bytes && std::ranges::count(text, '<') <= most_tree_tags))
    return;
  reject(in_file(name),
         "the part {} has more than {} MB or {} tags in one piece, the limit for a workbook; save "
         "the sheet as CSV",
         excerpt(part), most_tree_bytes / 1'000'000, most_tree_tags);
}

}  // namespace

bool is_element(pugi::xml_node node, std::string_view name) {
  return without_prefix(node.name()) == name;
}

pugi::xml_node child_element(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([=](pugi::xml_node child) { return is_element(child, name); });
}

std::string_view attribute_text(pugi::xml_node node, std::string_view name) {
  return node
      .find_attribute([=](pugi::xml_attribute a) { return without_prefix(a.name()) == name; })
      .value();
}

pugi::xml_document read_xml_part(ZipReader& archive, const std::string& part, const XmlList& list) {
  pugi::xml_document tree;
  std::string text;
  archive.open(part);
  // Reading as much again as is left over keeps the work linear, however long an item is.
  for (std::size_t batch = first_xml_batch;
       archive.read(text, std::clamp(text.size(), batch, most_tree_bytes / 4));
       batch = std::min(2 * batch, usual_xml_batch)) {
    check_tree_size(text, archive.name(), part);
    const std::string_view items = list.visit ? finished_items(text, list.item) : "";
    // A cut inside a comment or a CDATA section does not parse, and waits for more text.
    if (items.empty() || !parse_xml(tree, items, xml_options | pugi::parse_fragment)) continue;
    if (!visit_items(tree, list)) return {};
    text.erase(static_cast<std::size_t>(items.data() - text.data()), items.size());
  }
  check_tree_size(text, archive.name(), part);
  const pugi::xml_parse_result result = parse_xml(tree, text, xml_options);
  // The format forbids a document type, whose entities would be left as they stand.
  const auto is_type = [](pugi::xml_node node) { return node.type() == pugi::node_doctype; };
  if (!result || !tree.find_child(is_type).empty()) {
    reject_damaged_workbook(
        archive.name(), fmt::format("the part {} has bad XML ({})", excerpt(part),
                                    result ? "a document type" : lower_case(result.description())));
  }
  const pugi::xml_node root = tree.document_element();
  if (list.visit &&
      !visit_items(list.parent.empty() ? root : child_element(root, list.parent), list))
    return {};
  return tree;
}

}  // namespace svip::detail
