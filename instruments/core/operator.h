/* A device that answers prompts in the operator's place. */
#pragma once

#include "instruments/core/instrument.h"

typedef enum { PROMPT_CONFIRM, PROMPT_YES_NO, PROMPT_CHOICE, PROMPT_NUMBER } PromptKind;
extern const char *const PROMPT_NAMES[];

/* Asks the device, and returns its answer as text, which the caller frees. `arguments`, which NULL ends, holds the
 * choices, the unit or a position. */
char *operator_ask(Instrument *device, PromptKind kind, const char *topic, const char *question,
                   const char *const *arguments, GError **error);
