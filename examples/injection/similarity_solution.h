#pragma once

#include <boost/math/tools/roots.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include <array>
#include <vector>

/// Wijesinghe's (1986) relative aperture w(s) of a fracture under injection:
///
///     (w³ w′)′ + s w′ / 2 = 0,    w(0) = inlet,    w(∞) = 1,
///
/// found by shooting for the flux w³w′ at the inlet.
class SimilaritySolution {
public:
  explicit SimilaritySolution(double inlet) {
    const auto miss = [&](double flux) { return integrate(inlet, flux).back() - 1; };
    const auto bracket =
        boost::math::tools::bisect(miss, -10.0, 0.0, boost::math::tools::eps_tolerance<double>(45));
    inlet_flux_ = bracket.first;
    profile_ = integrate(inlet, inlet_flux_);
  }

  double inlet_flux() const { return inlet_flux_; }

  double operator()(double s) const {
    const auto i = static_cast<std::size_t>(s / step);
    if (i + 1 >= profile_.size())
      return 1;
    return profile_[i] + (s / step - static_cast<double>(i)) * (profile_[i + 1] - profile_[i]);
  }

private:
  static constexpr double step = 1e-3, far_end = 16;

  static std::vector<double> integrate(double inlet, double flux) {
    using State = std::array<double, 2>; // w and w³w′
    const auto equation = [](const State& y, State& slope, double s) {
      slope[0] = y[1] / (y[0] * y[0] * y[0]);
      slope[1] = -s / 2 * slope[0];
    };
    boost::numeric::odeint::runge_kutta4<State> stepper;
    State y{inlet, flux};
    std::vector<double> profile{inlet};
    for (int i = 0; i * step < far_end && y[0] > 0.5; ++i) {
      stepper.do_step(equation, y, i * step, step);
      profile.push_back(y[0]);
    }
    return profile;
  }

  double inlet_flux_ = 0;
  std::vector<double> profile_;
};
