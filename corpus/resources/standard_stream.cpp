// A member holds a standard stream until it is given one of its own. That sentinel owns no more than null does.
#include <cstdio>

struct Report {
    FILE *out = stdout;

    ~Report() { reset(); }

    void reset()
    {
        if (out == stdout)
            return;
        std::fclose(out);
        out = stdout;
    }

    void redirect(const char *path)
    {
        reset();
        out = std::fopen(path, "w");
        if (!out)
            out = stdout;
    }

    void forget()
    {
        if (out != stdout)
            out = stdout; // expect: resource-leak
    }
};

void balanced(const char *path)
{
    Report report;
    report.redirect(path);
    std::fputs("x", report.out);
}
