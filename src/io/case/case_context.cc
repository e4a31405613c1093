#include "case_context.h"

#include "../input_file.h"
#include "table_syntax.h"

#include <fissura/base/text.h>

#include <zlib.h>

namespace fissura::detail {
namespace {

void attach_below(CaseNode& node, CaseContext& context, const std::filesystem::path& folder,
                  MPI_Comm comm) {
  const CaseNode* table = node.kind == CaseNode::Kind::mapping ? node.find("table") : nullptr;
  if (table != nullptr && table->kind == CaseNode::Kind::scalar) {
    constexpr std::uintmax_t most_bytes = 1 << 28;
    std::string name = table->text, text;
    std::replace(name.begin(), name.end(), '\\', '/');
    on_root(comm, [&] {
      try {
        text = as_utf8(read_input_file(folder / name, "table", most_bytes));
      } catch (const InputError& error) {
        table->fail(error.what());
      }
    });
    broadcast(text, comm);
    const CaseNode* start = node.find("start");
    context.logs.emplace(
        node.path, CaseLog{{text, table->text, log_format_in(node)},
                           start != nullptr ? std::optional(*start) : std::nullopt,
                           crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size())});
    context.files.push_back(folder / name);
  }
  node.context = &context;
  for (CaseNode& child : node.children)
    attach_below(child, context, folder, comm);
}

} // namespace

void CaseContext::refuse_distant_logs(double end) const {
  for (const auto& [path, span] : spans) {
    const auto [first, last] = span;
    const double distance = std::max(first - end, -last), size = std::max(end, last - first);
    if (const LogSheet& sheet = logs.at(path).log.sheet; size > 0 && distance > 10 * size)
      sheet.fail(sheet.rows[0].line, concat("its rows lie from t = ", first, " to ", last,
                                            " s, far from the run, which ends at ", end,
                                            " s. Set time.start, or ", path, ".time_unit."));
  }
}

std::unique_ptr<CaseContext> attach_context(CaseNode& root, const std::filesystem::path& folder,
                                            MPI_Comm comm) {
  auto context = std::make_unique<CaseContext>();
  attach_below(root, *context, folder, comm);
  std::vector<const CaseLog*> logs;
  for (const auto& entry : context->logs)
    logs.push_back(&entry.second);
  const CaseNode* time = root.find("time");
  context->calendar.emplace(time != nullptr ? time->find("start") : nullptr, logs);
  return context;
}

} // namespace fissura::detail
