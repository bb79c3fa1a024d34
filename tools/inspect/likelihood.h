// Tells the diagnoses that are likely mistakes from those that a correct program has by the dozen.
#pragma once

#include "tools/inspect/diagnosis.h"

namespace scoria::tools {

void judge_likelihood(const capture::Capture& capture, Diagnoses& diagnoses);

}  // namespace scoria::tools
