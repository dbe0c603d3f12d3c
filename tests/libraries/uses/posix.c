// specs: c posix
// flags: -D_GNU_SOURCE
// headers: alloca.h argz.h arpa/inet.h assert.h ctype.h dirent.h dlfcn.h envz.h err.h errno.h error.h execinfo.h
// headers: fcntl.h fenv.h fnmatch.h fts.h ftw.h getopt.h glob.h grp.h iconv.h ifaddrs.h inttypes.h langinfo.h string.h
// headers: libgen.h libintl.h locale.h malloc.h math.h mntent.h monetary.h mqueue.h net/if.h netdb.h nl_types.h poll.h
// headers: pthread.h pty.h pwd.h regex.h sched.h search.h semaphore.h setjmp.h shadow.h signal.h spawn.h stdio.h
// headers: stdlib.h strings.h sys/epoll.h sys/eventfd.h sys/fanotify.h sys/file.h sys/inotify.h sys/ioctl.h sys/mman.h
// headers: sys/mount.h sys/msg.h sys/pidfd.h sys/prctl.h sys/random.h sys/resource.h sys/select.h sys/sendfile.h
// headers: sys/shm.h sys/signalfd.h sys/socket.h sys/stat.h sys/statfs.h sys/statvfs.h sys/sysinfo.h sys/sysmacros.h
// headers: sys/time.h sys/timerfd.h sys/times.h sys/uio.h sys/utsname.h sys/wait.h sys/xattr.h syslog.h termios.h
// headers: threads.h time.h uchar.h ucontext.h unistd.h utime.h utmp.h utmpx.h wchar.h wctype.h wordexp.h
// absent: __assert_rtn __error __\w+_chk gets sigsetjmp crypt kqueue reallocf strlcpy strlcat free_sized
// absent: free_aligned_sized memset_explicit
#include <argz.h>
#include <dirent.h>
#include <fcntl.h>
#include <fts.h>
#include <glob.h>
#include <libgen.h>
#include <net/if.h>
#include <regex.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <wchar.h>
#include <wordexp.h>

// Blocks

void right_resize_to_nothing(void) {
    char *block = malloc(8);
    free(realloc(block, 0));
}
void right_resize_as_a_release(void) {
    char *block = malloc(8);
    block = realloc(block, 0);
}
void wrong_free_after_resize_to_nothing(void) {
    char *block = malloc(8);
    if (block && !realloc(block, 0)) free(block); // expect: double-free
}
void right_signal_stack_is_kept(void) {
    static stack_t stack = { .ss_size = 65536 };
    stack.ss_sp = malloc(65536);
    sigaltstack(&stack, NULL);
}
void right_signal_stack_from_a_local(void) {
    stack_t stack = { .ss_sp = malloc(65536), .ss_size = 65536 }, old;
    sigaltstack(&stack, NULL);
    stack = (stack_t){ .ss_flags = SS_DISABLE };
    if (sigaltstack(&stack, &old) == 0) free(old.ss_sp);
}
void right_pointer_through_a_pipe(void) {
    int ends[2];
    if (pipe(ends)) return;
    char *job = strdup("job"), *back;
    if (write(ends[1], &job, sizeof job) != sizeof job) free(job);
    else if (read(ends[0], &back, sizeof back) == sizeof back) free(back);
    close(ends[0]);
    close(ends[1]);
}
struct job { char *name; };
static int send_job(int fd, const struct job *job) { return write(fd, job, sizeof *job) == sizeof *job; }
void right_record_through_a_pipe(void) {
    int ends[2];
    if (pipe(ends)) return;
    struct job job = { strdup("job") }, back;
    if (send_job(ends[1], &job) && read(ends[0], &back, sizeof back) == sizeof back) free(back.name);
    close(ends[0]);
    close(ends[1]);
}
void wrong_written_text(void) {
    char *text = strdup("text");
    if (text) write(1, text, 4);
} // expect: leak
void right_mapping_in_parts(void) {
    char *pages = mmap(NULL, 2 << 16, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) return;
    munmap(pages + (1 << 16), 1 << 16);
    pages[0] = 1;
    munmap(pages, 1 << 16);
}
void right_line(void) {
    char *line = NULL;
    size_t size = 0;
    getline(&line, &size, stdin);
    free(line);
}

// Descriptors

void right_descriptor_from_a_system_call(void) {
    int fd = syscall(SYS_memfd_create, "x", 0);
    if (fd >= 0) close(fd);
}
void right_standard_descriptor_stays_open(void) {
    int fd = open("/dev/null", O_RDWR);
    if (fd < 0) return;
    dup2(fd, 0);
    if (fd > 2) close(fd);
}
void right_standard_descriptor_is_replaced(void) {
    close(0);
    open("/dev/null", O_RDONLY);
}
void wrong_redirection(void) {
    int fd = open("/dev/null", O_RDWR);
    if (fd >= 0) dup2(fd, 0);
} // expect: resource-leak
void right_flags_are_no_descriptor(void) { fcntl(0, F_SETFL, fcntl(0, F_GETFL) | O_NONBLOCK); }
void wrong_duplicate(void) {
    int copy = fcntl(0, F_DUPFD_CLOEXEC, 3);
} // expect: resource-leak
void right_failed_reopening(void) {
    FILE *file = fopen("/dev/null", "r");
    if (file && (file = freopen("/dev/zero", "r", file))) fclose(file);
}

// Pointers into an argument, or into the library's buffer

void right_tokens(void) {
    char *line = strdup("a b");
    if (!line) return;
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) puts(word);
    free(line);
}
void wrong_token(void) {
    char *line = strdup("a b");
    if (!line) return;
    char *word = strtok(line, " ");
    free(line);
    if (word) puts(word); // expect: use-after-free
}
void wrong_later_token(void) {
    char *rest, *line = strdup("a b");
    if (!line) return;
    strtok_r(line, " ", &rest);
    char *word = strtok_r(NULL, " ", &rest);
    free(line);
    if (word) puts(word); // expect: use-after-free
}
void wrong_reentrant_token(void) {
    char *rest, *line = strdup("a b");
    if (!line) return;
    char *word = strtok_r(line, " ", &rest);
    free(line);
    if (word) puts(word); // expect: use-after-free
}
void right_folder_in_place(void) {
    char *path = strdup("/a/b");
    if (path) free(dirname(path));
}
void right_folder_of_nothing(void) { puts(dirname(NULL)); }
void wrong_folder(void) {
    char *path = strdup("/a/b");
    if (!path) return;
    char *folder = dirname(path);
    free(path);
    puts(folder); // expect: use-after-free
}
void wrong_end_of_a_wide_number(void) {
    wchar_t *end, *text = malloc(8 * sizeof *text);
    if (!text) return;
    wcstol(wcscpy(text, L"1x"), &end, 10);
    free(text);
    putchar(*end); // expect: use-after-free
}
void wrong_entry(void) {
    DIR *folder = opendir(".");
    if (!folder) return;
    struct dirent *entry = readdir(folder);
    closedir(folder);
    if (entry) puts(entry->d_name); // expect: use-after-free
}
void wrong_tree_entry(void) {
    FTS *tree = fts_open((char *[]){ "/dev/null", NULL }, FTS_PHYSICAL, NULL);
    if (!tree) return;
    FTSENT *entry = fts_read(tree);
    fts_close(tree);
    if (entry) puts(entry->fts_name); // expect: use-after-free
}

// Resources in the caller's record

void right_matches(void) {
    glob_t found;
    if (glob("/dev/null", 0, NULL, &found) != 0) return;
    glob("/dev/zero", GLOB_APPEND, NULL, &found);
    globfree(&found);
}
void wrong_matches(void) {
    glob_t found;
    if (glob("/dev/null", 0, NULL, &found) != 0) return;
} // expect: leak
void right_pattern(void) {
    regex_t pattern;
    if (regcomp(&pattern, "a", 0) == 0) regfree(&pattern);
}
void wrong_pattern(void) {
    regex_t pattern;
    if (regcomp(&pattern, "a", 0) != 0) return;
} // expect: leak
void right_words(void) {
    wordexp_t words;
    if (wordexp("a b", &words, WRDE_NOCMD) == 0) wordfree(&words);
}
void wrong_words(void) {
    wordexp_t words;
    if (wordexp("a b", &words, WRDE_NOCMD) != 0) return;
} // expect: leak

// Results and out-parameters that the caller owns

void right_entries(void) {
    struct dirent **entries;
    int count = scandirat(AT_FDCWD, ".", &entries, NULL, alphasort);
    if (count < 0) return;
    for (int at = 0; at < count; at++) free(entries[at]);
    free(entries);
}
void wrong_entries(void) {
    struct dirent **entries;
    if (scandirat(AT_FDCWD, ".", &entries, NULL, alphasort) < 0) return;
} // expect: leak
void right_interfaces(void) {
    struct if_nameindex *names = if_nameindex();
    if (names) if_freenameindex(names);
}
void wrong_interfaces(void) {
    struct if_nameindex *names = if_nameindex();
    if (!names) return;
} // expect: leak
void right_vector(void) {
    char *vector = NULL;
    size_t size = 0;
    argz_add(&vector, &size, "a");
    argz_add(&vector, &size, "b");
    free(vector);
}
void wrong_vector(void) {
    char *vector = NULL;
    size_t size = 0;
    argz_add(&vector, &size, "a");
} // expect: leak
