/* Checking and salvaging below the page line: the first step of both verifying and recovery. */
#ifndef DAB_PAGES_INSPECT_H
#define DAB_PAGES_INSPECT_H

#include "pages/pages.h"

#define DAB_NO_PHYSICAL_PAGE UINT64_MAX
#define DAB_NO_LOGICAL_PAGE UINT32_MAX

typedef enum dab_page_fault_kind {
    DAB_FAULT_META,      /* a copy of the commit record */
    DAB_FAULT_TABLE,     /* the backend's way from logical to physical pages */
    DAB_FAULT_FREE_LIST, /* its record of free pages */
    DAB_FAULT_OWNERSHIP, /* a physical page that is not free or in use exactly once */
    DAB_FAULT_TRUNCATED, /* the file ends early, at `physical` */
    DAB_FAULT_DATA       /* the content of page `logical` is lost */
} dab_page_fault_kind;

typedef struct dab_page_fault {
    dab_page_fault_kind kind;
    uint64_t physical; /* or DAB_NO_PHYSICAL_PAGE */
    uint32_t logical;  /* or DAB_NO_LOGICAL_PAGE */
    const char *text;  /* what is wrong, without the page numbers; good during the call */
} dab_page_fault;

typedef struct dab_fault_sink {
    void (*report)(void *context, const dab_page_fault *fault);
    void *context;
} dab_fault_sink;

/* Checks every page of the newest commit, reports each fault and goes on, and gives a read
 * transaction on what is left of that commit. It never writes, and is safe beside a live writer.
 * dab_pages_abort() ends the transaction and closes the file.
 *
 * A page read from it is the commit's own version or DAB_DAMAGED, never an older one.
 * dab_pages_exists() is true of a page that is known to be lost, and DAB_DAMAGED where the damage
 * hides whether there was one. Faults alone leave the status DAB_OK; it is DAB_DAMAGED, after a
 * report, only if no commit record is left. */
dab_status dab_pages_inspect(const char *path, const dab_fault_sink *sink, dab_pages **pages);

#endif
