// C++17's <charconv> is exact, knows no locale, and is several times quicker than the C library.
#include "tables/base/decimal.h"

#include <charconv>
#include <cmath>
#include <string_view>

const char *parse_double(const char *start, const char *end, double *value) {
    auto [stop, error] = std::from_chars(start, end, *value);
    if (error == std::errc()) // "inf" and "nan" end otherwise
        return (stop[-1] >= '0' && stop[-1] <= '9') || stop[-1] == '.' ? stop : nullptr;
    if (error != std::errc::result_out_of_range)
        return nullptr;
    *value = 0; // which is the nearest double, if the exponent is negative
    return std::string_view(start, stop - start).find('-', 1) != std::string_view::npos ? stop
                                                                                        : nullptr;
}

template <typename Real> static char *print_real(char *out, Real value) {
    double size = std::fabs(value);
    bool is_moderate = size == 0 || (size >= 1e-4 && size < 1e15);
    auto format = is_moderate ? std::chars_format::fixed : std::chars_format::scientific;
    return std::to_chars(out, out + MAX_NUMBER_TEXT, value, format).ptr;
}

char *print_double(char *out, double value) {
    return print_real(out, value);
}

char *print_float(char *out, float value) {
    return print_real(out, value);
}

char *print_integer(char *out, uint64_t value) {
    return std::to_chars(out, out + MAX_NUMBER_TEXT, value).ptr;
}
