// fissura._core: the public C++ interface, with arrays as bytes. The package makes NumPy arrays of
// them, so the module does not depend on NumPy's version.

#include "interpreter.h"

#include <fissura/io/run/case_simulation.h>
#include <fissura/io/run/safety_case.h>
#include <fissura/io/run/upscale_case.h>

#include <pybind11/stl.h>

namespace fissura::python {
namespace {

template <class T>
std::vector<T> from_bytes(const std::string& bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  std::copy_n(bytes.data(), values.size() * sizeof(T), reinterpret_cast<char*>(values.data()));
  return values;
}

template <class T>
py::bytearray to_bytes(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

Medium medium_of(bool is_fracture) {
  return is_fracture ? Medium::fracture : Medium::rock;
}

void bind_errors(py::module_& module) {
  const auto& error = py::register_exception<Error>(module, "Error");
  py::register_exception<InputError>(module, "InputError",
                                     py::make_tuple(error, py::handle(PyExc_ValueError)));
  py::register_exception<ConvergenceError>(module, "ConvergenceError", error);
  py::register_exception<Interrupted>(module, "Interrupted", PyExc_KeyboardInterrupt);
}

void bind_mesh(py::module_& module) {
  py::class_<MeshData, std::shared_ptr<MeshData>>(module, "MeshData")
      .def(py::init([](const std::string& points) {
        auto mesh = std::make_shared<MeshData>();
        const auto x = from_bytes<double>(points);
        for (std::size_t i = 0; i + 2 < x.size(); i += 3)
          mesh->points.emplace_back(x[i], x[i + 1], x[i + 2]);
        return mesh;
      }))
      .def("add_region",
           [](MeshData& mesh, const std::string& name, int dim, const std::string& vertices) {
             mesh.add_region(name, dim, from_bytes<Index>(vertices));
           })
      .def("points",
           [](const MeshData& mesh) {
             std::vector<double> x;
             for (const Point& point : mesh.points)
               x.insert(x.end(), {point[0], point[1], point[2]});
             return to_bytes(x);
           })
      .def("regions",
           [](const MeshData& mesh) {
             std::vector<std::string> names;
             for (const Region& region : mesh.regions.regions)
               names.push_back(region.display_name());
             return names;
           })
      .def("cells",
           [](const MeshData& mesh, const std::string& region) {
             const auto [dim, elements] = mesh.part(region);
             std::vector<Index> vertices;
             for (const Index i : elements)
               std::copy_n(mesh.elements[dim][i].vertices.begin(), dim + 1,
                           std::back_inserter(vertices));
             return py::make_tuple(dim, to_bytes(vertices));
           })
      .def("with_field", [](MeshData mesh, const std::string& name, const std::string& region,
                            const std::string& bytes) {
        const auto [dim, elements] = mesh.part(region);
        const auto values = from_bytes<double>(bytes);
        const Index n_components = count(values) / count(elements);
        auto first = values.begin();
        for (const Index i : elements) {
          mesh.set_value(mesh.elements[dim][i].tag, name, {first, first + n_components});
          first += n_components;
        }
        return mesh;
      });
}

/// A simulation, and the caller that watches it.
struct Stepping {
  Stepping(std::shared_ptr<Caller> given, const Case& description) : caller(std::move(given)) {
    caller->call([&] { simulation.emplace(description, caller->options); });
  }
  Stepping(const Stepping&) = delete;
  Stepping& operator=(const Stepping&) = delete;
  ~Stepping() { // NOLINT(bugprone-exception-escape): a failure to lock cannot be mended
    const Turn turn;
    simulation.reset();
  }

  template <auto member, class... Arguments>
  auto call(Arguments... arguments) {
    const auto work = [&] { return (simulation.value().*member)(arguments...); };
    if constexpr (std::is_void_v<decltype(work())>)
      caller->call(work);
    else
      return caller->result_of(work);
  }

  std::shared_ptr<Caller> caller;
  std::optional<CaseSimulation> simulation;
};

void bind_simulation(py::module_& module) {
  using S = CaseSimulation;
  py::class_<Stepping>(module, "Simulation")
      .def(py::init<std::shared_ptr<Caller>, const Case&>())
      .def("advance_to", &Stepping::call<&S::advance_to, double>)
      .def("set_case", &Stepping::call<&S::set_case, const Case&>)
      .def("restart", &Stepping::call<&S::restart, const Case&>)
      .def("time", &Stepping::call<&S::time>)
      .def("end_time", &Stepping::call<&S::end_time>)
      .def("dimension", &Stepping::call<&S::dimension>)
      .def("notes", &Stepping::call<&S::notes>)
      .def("table", [](Stepping& self, const std::string& file_name,
                       std::size_t skipped) { return self.call<&S::table>(file_name, skipped); })
      .def("field_names",
           [](Stepping& self, bool is_fracture) {
             return self.call<&S::field_names>(medium_of(is_fracture));
           })
      .def("field", [](Stepping& self, bool is_fracture, const std::string& name) {
        const CellArray array = self.call<&S::field>(medium_of(is_fracture), name);
        return py::make_tuple(array.shape, to_bytes(array.values), array.is_integer);
      });
}

/// By name: the rising numbers of some elements, and their values.
using CellValues = std::map<std::string, std::pair<std::string, std::string>>;

Field field_by_cell(const std::string& name, const std::string& numbers,
                    const std::string& values) {
  const auto elements = std::make_shared<const std::vector<double>>(from_bytes<double>(numbers));
  const auto rows = std::make_shared<const std::vector<double>>(from_bytes<double>(values));
  return Field::of_site(
      [name, elements, rows](const Site& site) {
        const auto [at, end] =
            std::equal_range(elements->begin(), elements->end(), static_cast<double>(site.element));
        if (at == end)
          throw InputError(concat("The ", name, " do not apply at ", to_text(site.x), "."));
        Field::Components value{count(*rows) / count(*elements), {}};
        std::copy_n(rows->begin() + value.size * (at - elements->begin()), value.size,
                    value.values.begin());
        return value;
      },
      false);
}

/// Paths come as bytes, since they need not be UTF-8.
RunOptions writing_to(const Caller& caller, const std::string& folder) {
  RunOptions options = caller.options;
  options.folder = folder;
  return options;
}

void bind_cases(py::module_& module) {
  py::class_<Case>(module, "Case")
      .def_readonly("text", &Case::text)
      .def("values", [](const Case& self) {
        std::set<std::string> values;
        for (const auto& setting : self.settings)
          values.insert(setting.second);
        return values;
      });
  py::class_<Caller, std::shared_ptr<Caller>>(module, "Caller")
      .def(py::init<std::optional<int>, py::object, bool>())
      .def("is_root", [](const Caller& self) { return rank_in(self.options.comm) == 0; })
      .def("broadcast",
           [](Caller& self, std::string text) {
             self.call([&] { broadcast(text, self.options.comm); });
             return text;
           })
      .def("make_case",
           [](Caller& self, const std::string& file, const std::optional<std::string>& text,
              const std::vector<std::string>& overrides,
              const std::optional<std::shared_ptr<MeshData>>& mesh, const CellValues& arrays) {
             CaseInput input{file, text, overrides, mesh.value_or(nullptr)};
             for (const auto& [name, bytes] : arrays)
               input.fields[name] = field_by_cell(name, bytes.first, bytes.second);
             return self.result_of([&] { return make_case(input, self.options.comm); });
           })
      .def("load_mesh",
           [](Caller& self, const Case& description) {
             std::vector<std::string> notes;
             return self.result_of([&] { return load_mesh(description.mesh, notes); });
           })
      .def("run",
           [](Caller& self, const Case& description, const std::string& folder, bool resume) {
             RunOptions options = writing_to(self, folder);
             options.resume = resume;
             return self.result_of([&] { return run_case(description, options).to_json(); });
           })
      .def("safety",
           [](Caller& self, const Case& description, const std::string& folder) {
             return self.result_of(
                 [&] { return assess_safety(description, writing_to(self, folder)).to_json(); });
           })
      .def("upscale", [](Caller& self, const Case& description, const std::string& folder) {
        return self.result_of(
            [&] { return to_json(upscale_case(description, writing_to(self, folder))); });
      });
}

} // namespace
} // namespace fissura::python

PYBIND11_MODULE(_core, module) {
  using namespace fissura::python;
  module.attr("version") = fissura::version();
  Turn::wait_for_at_forks();
  bind_errors(module);
  bind_mesh(module);
  bind_cases(module);
  bind_simulation(module);
}
