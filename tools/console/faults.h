/* The report of dabdb-verify and dabdb recover: a line for each fault, or one JSON object. */
#ifndef CONSOLE_FAULTS_H
#define CONSOLE_FAULTS_H

#include "console/arguments.h"

#include <dabdb/verify.h>

typedef struct fault_report {
    bool json;
    dab_check_options options; /* for the library; they print and show progress */
    dab_check_summary summary;
} fault_report;

/* `list_key` names the list in JSON. */
void start_fault_report(fault_report *report, const arguments *args, const char *activity,
                        const char *list_key);

/* Takes the library's status. DAMAGE_FOUND, without a message, if the work ended and found any. */
outcome end_fault_report(const fault_report *report, dab_status status);

#endif
