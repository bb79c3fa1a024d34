// MinGW's fma rounds twice, and its rint follows the x87's rounding mode, which FloatMode leaves as the application has
// set it. Either would change pixels.
#include <cmath>

#include "exact_maths.h"

extern "C" {

double fma(double a, double b, double c) { return scoria::exact_fma(a, b, c); }
float fmaf(float a, float b, float c) { return scoria::exact_fma(a, b, c); }

double rint(double x) { return scoria::nearest_whole(x); }
float rintf(float x) { return scoria::nearest_whole(x); }
double nearbyint(double x) { return scoria::nearest_whole(x); }
float nearbyintf(float x) { return scoria::nearest_whole(x); }
}
