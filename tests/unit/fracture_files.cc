#include "helpers.h"

#include <fissura/io/formats/fracture_file.h>

#include <fstream>
#include <iomanip>

using namespace fissura;
using fissura::testing::mentions;

namespace {

using Rows = FractureFormat::Rows;

FractureList read_text(const std::string& text, const FractureFormat& format = {}) {
  const auto path =
      std::filesystem::temp_directory_path() / concat("fissura_", std::random_device()(), ".csv");
  std::ofstream(path, std::ios::binary) << text;
  const std::shared_ptr<void> remover(nullptr, [&](void*) { std::filesystem::remove(path); });
  return read_fractures(path, format);
}

double total_measure(const FractureList& list) {
  double sum = 0;
  for (const FractureShape& fracture : list.fractures)
    sum += fracture.measure();
  return sum;
}

void check_points(const FractureShape& fracture, const std::vector<Point>& expected,
                  double tolerance = 1e-12) {
  REQUIRE(fracture.points.size() == expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i)
    CHECK(fracture.points[i].distance(expected[i]) < tolerance);
}

/// One table of segments and widths, in a spelling that the seed picks.
class Respelling {
public:
  explicit Respelling(unsigned seed) : random_(seed) {}

  std::string spell(const std::vector<std::array<double, 5>>& segments) {
    const std::vector<std::vector<std::string>> names{
        {"x0", "y0", "x1", "y1", "width", "id"},
        {"X1", "Y1", "X2", "Y2", "Aperture", "Name"},
        {"START_X", "START_Y", "END_X", "END_Y", "APERTURE", "FID"},
        {"xa", "ya", "xb", "yb", "hydraulic aperture", "No."},
        {"Easting from", "Northing from", "Easting to", "Northing to", "Width", "Fracture"}};
    const auto& titles = names[pick(names.size())];
    const std::vector<std::pair<std::string, double>> units{
        {"m", 1}, {"km", 1e3}, {"mm", 1e-3}, {"feet", 0.3048}, {"\u00b5m", 1e-6}};
    const auto &length = units[pick(4)], &width = units[pick(5)];
    const std::size_t unit_place = pick(5);
    separator_ = ",;\t|"[pick(4)];
    const bool has_comma = pick(2) == 0;
    quotes_all_ = pick(4) == 0;
    line_end_ = std::array{"\n", "\r\n", "\r"}[pick(3)];
    std::shuffle(order_.begin(), order_.end(), random_);

    std::string text = pick(2) == 0 ? "Survey of the north wall" + line_end_ + line_end_ : "";
    const auto unit_of = [&](std::size_t i) {
      return i == 5 ? "" : (i < 4 ? length : width).first;
    };
    text += row([&](std::size_t i) {
      const std::array forms{" (" + unit_of(i) + ")", " [" + unit_of(i) + "]", "_" + unit_of(i)};
      return titles[i] + (i < 5 && unit_place < 3 ? forms[unit_place] : "");
    });
    if (unit_place == 3)
      text += row(unit_of);
    for (std::size_t k = 0; k < segments.size(); ++k) {
      text += row([&](std::size_t i) {
        if (i == 5)
          return concat("F", k);
        std::string number =
            concat(std::setprecision(15), segments[k][i] / (i < 4 ? length : width).second);
        std::replace(number.begin(), number.end(), '.', has_comma ? ',' : '.');
        return unit_place == 4 ? number + " " + unit_of(i) : number;
      });
      if (pick(5) == 0)
        text += row([](std::size_t) { return std::string(); });
    }
    return pick(3) == 0 ? "\xEF\xBB\xBF" + text : text;
  }

private:
  std::size_t pick(std::size_t n) { return random_() % n; }

  template <class Cell>
  std::string row(Cell cell_of) const {
    std::vector<std::string> cells;
    for (const std::size_t i : order_) {
      const std::string cell = cell_of(i);
      cells.push_back(quotes_all_ || cell.find(separator_) != std::string::npos ? '"' + cell + '"'
                                                                                : cell);
    }
    return join(cells, std::string(1, separator_)) + line_end_;
  }

  std::mt19937 random_;
  std::array<std::size_t, 6> order_{0, 1, 2, 3, 4, 5};
  char separator_ = ',';
  bool quotes_all_ = false;
  std::string line_end_;
};

} // namespace

TEST_CASE("Network files are read as people save them") {
  const std::string text = GENERATE(
      "1.5,2,3,4\n5,6,7,-8\n", "FID,START_X,START_Y,END_X,END_Y\r\n1,1.5,2,3,4\r\n2,5,6,7,-8",
      "\xEF\xBB\xBFMy network\n\nid;x0;y0;x1;y1;\n1;1,5;2;3;4;\n;;;;\n2;5;6;7;-8;\n",
      "# a comment\n0,-9,9,9\n0, 1.5, 2, 3, 4\n1, 5, 6, 7, -8\n",
      "0.15D1\t2\t3\t4\n5\t6\t7\t\u22128\n", "x1,x2,y1,y2,note\n\"1.5\",3,2,4,a\n5,7,6,-8,b\n",
      " 1.5  2 3 4 # the main fault\n5 6 7 -8\n", "1,5 2 3 4\n5 6 7 -8\n",
      "xb,xa,yb,ya,zone\n3,1.5,4,2,1\n7,5,-8,6,2",
      "id,x0,y0,x1,y1\n1,1.5,2,3,4\n#2,0,0,1,1\n3,5,6,7,-8\nTotal,6.5,8,10,-4\nEnd of list\n",
      "id,x0,y0,x1,y1\n#1,1.5,2,3,4\n#2,5,6,7,-8\n",
      "id,x0,y0,x1,y1\na,1.5,2,3,4\nb,5,6,7,-8\n,6.5,8,10,-4",
      "sep=;\nYear;2024;3\n\"x0\n(cm)\";y0 in cm;X1_CM;y1/cm\n150;200;300;400\n500;600;700;-800",
      "x0,y0,x1,y1\n1500 mm,2 m,3 m,4 m\nx0,y0,x1,y1\n5 m,6 m,7 m,-8 m\n",
      "x0,y0,z0,x1,y1,z1\n1.5,2,0,3,4,0\n5,6,0,7,-8,0\n",
      "trace,x,y\na,1.5,2\nb,5,6\na,3,4\nb,7,-8",
      R"({"type": "MultiLineString", "coordinates": [[[1.5, 2], [3, 4]], [[5, 6], [7, -8]]],
          "crs": {"type": "name", "properties": {"name": "EPSG:32633"}}})");
  CAPTURE(text);
  const FractureList list = read_text(text);
  REQUIRE(list.fractures.size() == 2);
  check_points(list.fractures[0], {{1.5, 2, 0}, {3, 4, 0}});
  check_points(list.fractures[1], {{5, 6, 0}, {7, -8, 0}});
  CHECK_THAT(list.notes.at(0), mentions("2 fractures, from (1.5, -8, 0) to (7, 6, 0)") &&
                                   mentions("length of 16.64214 m"));
}

TEST_CASE("A table that is written and respelled reads back the same") {
  for (unsigned seed = 1; seed <= 300; ++seed) {
    std::mt19937 random(seed);
    const auto draw = [&] { return (1.0 + random()) / 4.3e9; };
    std::vector<std::array<double, 5>> segments(1 + seed % 7);
    for (auto& values : segments)
      values = {9e3 * draw(), -90 * draw(), draw(), 6.7e6 + draw(), 1e-3 * draw()};
    const std::string text = Respelling(seed).spell(segments);
    CAPTURE(seed, text);
    const FractureList list = read_text(text);
    REQUIRE(list.fractures.size() == segments.size());
    for (std::size_t k = 0; k < segments.size(); ++k) {
      const auto& [x0, y0, x1, y1, width] = segments[k];
      check_points(list.fractures[k], {{x0, y0, 0}, {x1, y1, 0}}, 1e-7);
      CHECK(list.fractures[k].width.value_or(0) == Approx(width).epsilon(1e-12));
    }
  }
}

TEST_CASE("Marks between thousands are read only where the table shows them") {
  for (const char* text : {"x0,y0,x1,y1\n0.5,0,\"3,000.5\",\"4,000\"\n", "0,5;0;3.000,5;4.000\n",
                           "0,5;0;3 000,5;4 000\n", "0.5\t0\t3'000.5\t4'000\n"})
    CHECK(total_measure(read_text(text)) == 5000);
  const std::string doubtful = "x0,y0,x1,y1\n0,0,\"3,000\",\"4,000\"\n";
  CHECK_THROWS_WITH(read_text(doubtful), mentions(".csv:2") && mentions("fracture_format.decimal"));
  CHECK(total_measure(read_text(doubtful, {Rows::automatic, {}, '.'})) == 5000);
  CHECK(total_measure(read_text(doubtful, {Rows::automatic, {}, ','})) == 5);
}

TEST_CASE("Tables may hold polygons, polylines and a box") {
  const FractureList polygons =
      read_text("0,0,0,2,2,2\n0,0,1,1,0,1,1,1,1\n0,0,0,0,1,0,0,1,1,0,0,1\n");
  CHECK(polygons.box == std::vector<Point>{{0, 0, 0}, {2, 2, 2}});
  CHECK(polygons.fractures.at(1).measure() == 1);
  CHECK(total_measure(read_text("x1,x2,x3,y1,y2,y3,z1,z2,z3\n0,6,0,0,0,4,1,1,1\n")) == 12);
  for (const std::string head :
       {"x0,y0,z0,x1,...", "# One polygon in each row: x0, y0, z0, x1, y1, ...",
        "# Note: corners are listed as (p0_x, p0_y, p0_z, p1_x, ...)."})
    CHECK(total_measure(read_text(head + "\n0,0,1,2,0,1,2,3,1,0,3,1\n")) == 6);
  CHECK(total_measure(read_text("# Columns: x0 x1 y0 y1\n1 4 2 6\n")) == 5);
  CHECK(total_measure(read_text("# Each trace is [x0, x1, y0, y1]\n1,4,2,6\n")) == 5);
  CHECK(total_measure(read_text("x0,y0,z0,x1,y1,z1,...\n0,0,1,2,0,1,2,3,1,0,3,1\n")) == 6);
  CHECK(total_measure(read_text("id,x,y,z\n7,0,0,1\n7,2,0,1\n7,2,3,1\n7,0,0,1\n")) == 3);
  for (const char* text :
       {"x1,y1,x2,y2,x3,y3\n0,0,3,4,3,9\n1,0,2,0,,\n", "0\t0\t3\t4\t3\t4\t3\t9\n1\t0\t2\t0\n",
        "#FID, PT_X, PT_Y\n4,0,0\n4,3,4\n4,3,9\n5,1,0\n5,2,0\n",
        "id,vertex,x,y\n4,3,3,9\n4,1,0,0\n4,2,3,4\n5,1,1,0\n5,2,2,0\n"})
    CHECK_THAT(read_text(text).notes.at(0),
               mentions("2 fractures of 3 segments") && mentions("length of 11 m"));
  CHECK(total_measure(read_text("0,0,3,4,3,9\n", {Rows::polylines, {}, 0, "2 mm"})) ==
        Approx(0.02));
  CHECK(read_text("a,b,c,d,e,f\n9,0,0,1,1,2\n",
                  {Rows::automatic, {"-", "x0", "y0", "x1", "y1", "width_mm"}})
            .fractures.at(0)
            .width == 2e-3);
}

TEST_CASE("Centres, sizes and orientations give their shapes") {
  const double half = std::sqrt(3.0);
  for (const char* text : {"x,y,length,angle\n5,1,4,30\n", "xc,yc,Length,Strike\n5,1,4,60\n",
                           "x,y,length,angle_rad\n5,1,4,0.523598775598299\n"})
    check_points(read_text(text).fractures.at(0), {{5 - half, 0, 0}, {5 + half, 2, 0}});

  // It dips by 30° to the east.
  for (const char* text : {"x,y,z,radius,dip,dip direction\n1,2,3,2,30,90\n",
                           "strike,dip,diameter,easting,northing,elevation\n0,30,4,1,2,3\n",
                           "x,y,z,r,trend,plunge\n1,2,3,2,270,60\n",
                           "cx,cy,cz,radius,nx,ny,nz\n1,2,3,2,1,0,1.7320508075688772\n"}) {
    const FractureShape disc = read_text(text).fractures.at(0);
    CHECK(disc.measure() == Approx(4 * pi));
    CHECK(std::abs(disc.normal() * Point(0.5, 0, half / 2)) == Approx(1).epsilon(1e-12));
    CHECK(disc.contains({1, 2, 3}, 1e-9));
  }
  check_points(read_text("x,y,z,length,height,strike,dip\n0,0,0,6,2,90,90\n").fractures.at(0),
               {{-3, 0, 1}, {3, 0, 1}, {3, 0, -1}, {-3, 0, -1}});

  // The major axis is turned onto y, and then lifted by 30° about the x axis.
  for (const char* text : {"0,0,0,3,2,90,0,30,16\n", "0,0,0,3,2,1.570796327,0,0.523598776,16\n"}) {
    CHECK_THROWS_WITH(read_text(text), mentions("fracture_format.rows"));
    const FractureShape ellipse = read_text(text, {Rows::ellipses}).fractures.at(0);
    CHECK(ellipse.measure() == Approx(6 * pi));
    CHECK(ellipse.points[0].distance(ellipse.points[0].norm() * Point(0, half / 2, 0.5)) < 1e-8);
    CHECK(ellipse.points[0].norm() == Approx(3).epsilon(0.02));
  }
}

TEST_CASE("The files of FracMan, dfnWorks and GIS programs are read") {
  const std::string fracman =
      "BEGIN FORMAT\r\n Format = Ascii\r\n Length_Unit = FT\r\n No_Fractures = 1\r\nEND FORMAT\r\n"
      "BEGIN PROPERTIES\n Prop1 = (Real*4) \"Permeability\"\n Prop2 = (Real*4) \"Aperture\"\n"
      "END PROPERTIES\nBEGIN FRACTURE\n 1 3 1 5 0.01\n 1 0 0 0\n 2 10 0 0\n 3 0 20 0\n 0 0 0 1\n";
  const FractureShape triangle = read_text(fracman + "END FRACTURE\n").fractures.at(0);
  CHECK(triangle.measure() == Approx(9.290304));
  CHECK(triangle.width.value_or(0) == Approx(0.003048));
  CHECK_THROWS_WITH(read_text(fracman), mentions("cut short"));

  const std::string polygon = "4 {0, 0, 1} {2, 0, 1} {2, 3, 1} {0, 3, 1}\n";
  CHECK(total_measure(read_text("nPolygons: 2\n" + polygon + polygon)) == 12);
  CHECK_THROWS_WITH(read_text("nPolygons: 2\n" + polygon), mentions("declares 2"));

  const auto feature = [](const std::string& coordinates) {
    return R"({"type": "FeatureCollection", "features": [{"type": "Feature", "properties":
              {"aperture_mm": 2}, "geometry": {"type": "LineString", "coordinates": )" +
           coordinates + "}}]}";
  };
  const FractureList traces = read_text(feature("[[466000, 6692000], [466003, 6692004]]"));
  CHECK(total_measure(traces) == 5);
  CHECK(traces.fractures.at(0).width == 2e-3);
  CHECK_THROWS_WITH(read_text(feature("[[16.66, 57.43], [16.67, 57.44]]")), mentions("longitudes"));
}

TEST_CASE("A doubtful fracture file is refused with its line and its cause") {
  using Fault = std::pair<std::string, std::string>;
  for (const auto& [text, cause] : std::vector<Fault>{
           {"0,0,1,1\n0,0,1,5,2,5\n0,1,1,1\n", ".csv:2: this row has 6 values"},
           {"FID,START_X,START_Y,END_X\n1,0,0,2\n", "'END_X' lacks its other"},
           {"1,1,3,2,2e-4\n1,0,3,1,2e-4\n", "Add a header"},
           {"0,0,1,1\n0,0,n/a,1\n", ".csv:2: column 3"},
           {"0,0,0,1,0,0,1,1,1,0,1,0\n", "not plane"},
           {"p,q,u,v\n0,0,1,1\n", "fracture_format.columns"},
           {"x0,y0,x1,y1\n0,0,1,5,2\n", "more values than the header"},
           {"x0,y0,x1,y1,width\n0,0,1,1\n0,0,1,2,1e-3\n", ".csv:2: column 5"},
           {"x0,y0,x1,y1,width,aperture\n0,0,1,1,1,2\n", "mean the same"},
           {"id,x0,y0,x1,y1\nA,0,0,1,1\n#7,0,0,1,2\n", "hash_starts_ids"},
           {"x0_km,y0,x1,y1\n1,1,2,2\n", "length_unit"},
           {"All lengths in feet\nx0,y0,x1,y1\n1,1,2,2\n", "length_unit"},
           {"x0 (px),y0,x1,y1\n1,1,2,2\n", "'px' is unknown"},
           {"x0 (m),y0,x1,y1\nmm,m,m,m\n1,1,2,2\n", "another in its title"},
           {"x,y,length,angle\n1,1,2,0.5\n", "angle_unit"},
           {"x,y,z,radius,dip,azimuth\n1,1,1,2,30,40\n", "strike or the dip direction"},
           {"lon0,lat0,lon1,lat1\n1,1,2,2\n", "longitudes"},
           {"id,x0,y0,x1,y1\n\"a,0,0,1,1\nb,0,0,1,2\n", ".csv:2: a quote"},
           {"0,0,1,1\n0;0;1;2\n0,0,1,3\n0,0,1,4\n", ".csv:2"},
           {"#REF!,0,1,1\n0,0,1,2\n", "but is '#REF!'"},
           {"2,3,2,3\n", "both ends are one point"},
           {"PK\3\4", "Save the sheet as CSV"}})
    CHECK_THROWS_WITH(read_text(text), mentions(cause));
}
