/* src/cmdseq.c:258: csq_cmdseq_destroy frees the rows but not the cells of the list `rows`.
 * No allocation has to fail. */
#include "gentoo.h"

#include "cmdseq.h"

int main(int argc, char **argv) {
    CmdSeq *sequence = csq_cmdseq_new("name", 0);
    csq_cmdseq_row_append(sequence, csq_cmdrow_new(CRTP_EXTERNAL, "true", 0));
    GList *cells = sequence->rows;
    csq_cmdseq_destroy(sequence);
    if (argc > 1) g_list_free(cells); /* the control does what the destroyer forgot */
    return 0;
}
