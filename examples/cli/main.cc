// The `fissura` command: it parses arguments, calls the library and prints.

#include <fissura/fissura.h>

#include <boost/program_options.hpp>
#include <unistd.h>

#include <csignal>
#include <iostream>

namespace {

namespace po = boost::program_options;

constexpr const char* usage =
    R"(Coupled flow and mechanics in fractured rock. Runs alone or under mpirun.

  fissura run CASE.yaml [--output DIR] [--set KEY=VALUE]... [--resume] [--quiet]
  fissura check CASE.yaml [--set KEY=VALUE]...
  fissura converge CASE.yaml [--output DIR] [--set KEY=VALUE]... [--levels N] [--resume]
  fissura safety CASE.yaml [--output DIR] [--set KEY=VALUE]... [--quiet]
  fissura upscale CASE.yaml [--output DIR] [--set KEY=VALUE]...
  fissura mesh CASE.yaml --output FILE.msh [--set KEY=VALUE]...
  fissura reference | schema

  run         solve, and write the results to DIR (default: CASE_results)
  check       validate the case and the mesh, and list the regions and the sizes
  converge    rerun with cells and steps halved, in DIR (default: CASE_converge), and
              estimate the error of each result; --levels is the number of runs
  safety      reduce the strength of rock and joints in the last state, and write the factor of
              safety and the mechanism to DIR (default: CASE_safety)
  upscale     write the equivalent conductivity, stiffness, Biot tensor and storativity of the
              case's box to DIR/upscaled.json (default: CASE_upscaled)
  mesh        write the case's mesh, with its regions and widths
  reference   print all keys of a case file; schema prints them as a JSON Schema
  --set       change a key by its dotted path, as in fractures.0.width=1e-4
  --resume    continue from the checkpoint in DIR, on any number of ranks
  --quiet     print only errors

Exit status: 0 done, 2 bad input, 3 collapse or no convergence, 1 anything else.
)";

struct Arguments {
  std::string command, case_file, output;
  std::vector<std::string> overrides;
  int levels = 0;
  bool resume = false, quiet = false, help = false, version = false;
};

Arguments parse_arguments(int argc, char** argv) {
  Arguments arguments;
  po::options_description options;
  auto add = options.add_options();
  add("command", po::value(&arguments.command));
  add("case", po::value(&arguments.case_file));
  add("output,o", po::value(&arguments.output));
  add("set", po::value(&arguments.overrides));
  add("levels", po::value(&arguments.levels));
  add("resume", po::bool_switch(&arguments.resume));
  add("quiet,q", po::bool_switch(&arguments.quiet));
  add("help,h", po::bool_switch(&arguments.help));
  add("version", po::bool_switch(&arguments.version));
  po::positional_options_description positions;
  positions.add("command", 1).add("case", 1);
  try {
    po::variables_map values;
    const int style =
        po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    po::store(po::command_line_parser(argc, argv)
                  .options(options)
                  .positional(positions)
                  .style(style)
                  .run(),
              values);
    po::notify(values);
  } catch (const po::error& error) {
    throw fissura::InputError(std::string(error.what()) + ". See 'fissura --help'.");
  }
  return arguments;
}

volatile std::sig_atomic_t is_solving = 0, has_signal = 0;

/// Before the first solve there is nothing to save, so the program ends at once.
void on_signal(int /*signal*/) {
  has_signal = 1;
  constexpr std::string_view message = "fissura: Interrupted before anything was solved.\n";
  if (is_solving == 0) {
    [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
    _exit(1);
  }
}

void listen_for_signals() {
  for (const int signal : {SIGTERM, SIGINT})
    std::signal(signal, on_signal);
}

bool is_asked_to_stop() {
  if (is_solving == 0)
    listen_for_signals(); // METIS has set handlers of its own
  is_solving = 1;
  return has_signal != 0;
}

std::string run(const fissura::Case& description, const Arguments& arguments) {
  fissura::ProgressPrinter progress(std::cout, isatty(STDOUT_FILENO) != 0);
  fissura::RunOptions options;
  const bool converges = arguments.command == "converge", upscales = arguments.command == "upscale";
  options.folder = !arguments.output.empty()
                       ? arguments.output
                       : description.name + (converges                       ? "_converge"
                                             : upscales                      ? "_upscaled"
                                             : arguments.command == "safety" ? "_safety"
                                                                             : "_results");
  options.observer = arguments.quiet ? nullptr : &progress;
  options.resume = arguments.resume;
  options.should_stop = is_asked_to_stop;
  if (converges)
    return fissura::study_convergence(description, options, arguments.levels).table();
  if (arguments.command == "safety")
    return fissura::concat(fissura::assess_safety(description, options).verdict,
                           "\nResults: ", options.folder.string(), "\n");
  if (upscales)
    return fissura::to_json(fissura::upscale_case(description, options));
  const fissura::Summary summary = fissura::run_case(description, options);
  return fissura::concat(summary.outcome(), "Done in ", std::round(10 * summary.wall_seconds) / 10,
                         " s. Results: ", options.folder.string(), "\n");
}

std::string write_mesh(const fissura::Case& description, const Arguments& arguments) {
  if (arguments.output.empty())
    throw fissura::InputError("'mesh' needs --output FILE.msh.");
  return fissura::save_mesh(description, arguments.output);
}

/// Returns what rank 0 prints.
std::string execute(const Arguments& arguments) {
  const std::string& command = arguments.command;
  if (arguments.help || command == "help")
    return usage;
  if (arguments.version)
    return fissura::concat("fissura ", fissura::version(), "\n");
  if (command == "reference" || command == "schema")
    return command == "schema" ? fissura::case_schema() : fissura::case_reference();
  const bool solves =
      command == "run" || command == "converge" || command == "upscale" || command == "safety";
  if (!solves && command != "check" && command != "mesh")
    throw fissura::InputError(
        (command.empty() ? "A command is missing." : "Unknown command '" + command + "'.") +
        "\n\n" + usage);
  if (arguments.case_file.empty())
    throw fissura::InputError("'" + command + "' needs a case file. See 'fissura --help'.");

  if (arguments.levels != 0 && command != "converge")
    throw fissura::InputError("Only 'converge' takes --levels.");
  if (arguments.resume && (command == "upscale" || command == "safety"))
    throw fissura::InputError("'" + command + "' keeps no checkpoint, so it takes no --resume.");

  const fissura::Case description = fissura::read_case(arguments.case_file, arguments.overrides);
  const std::string text = solves ? run(description, arguments)
                           : command == "mesh"
                               ? write_mesh(description, arguments)
                               : fissura::check_case(description) + "The case is valid.\n";
  return arguments.quiet ? "" : text;
}

} // namespace

int main(int argc, char** argv) {
  listen_for_signals();
  std::signal(SIGXFSZ, SIG_IGN); // a quota then shows as an error of the write
  const fissura::Environment environment;
  const bool is_root = fissura::rank_in(MPI_COMM_WORLD) == 0;
  const auto fail = [&](const std::exception& error, int status) {
    if (is_root)
      std::cerr << "fissura: " << error.what() << std::endl;
    return status;
  };
  try {
    const std::string text = execute(parse_arguments(argc, argv));
    if (is_root)
      std::cout << text << std::flush;
    return 0;
  } catch (const fissura::InputError& error) {
    return fail(error, 2);
  } catch (const fissura::ConvergenceError& error) {
    return fail(error, 3);
  } catch (const fissura::Error& error) {
    return fail(error, 1);
  } catch (const std::exception& error) {
    // Only this rank may know of it, and the others would wait for ever.
    std::cerr << "fissura: " << error.what() << std::endl;
    if (fissura::size_of(MPI_COMM_WORLD) > 1)
      MPI_Abort(MPI_COMM_WORLD, 1);
    return 1;
  }
}
