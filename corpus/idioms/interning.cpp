// Find or create: a table that is never emptied keeps every symbol, and its callers only borrow them.
#include <cstdlib>
#include <map>
#include <string>

struct Symbol {
    int uses = 0;
};

struct Table {
    std::map<std::string, Symbol *> known;

    Symbol *find(const std::string &name) const
    {
        auto at = known.find(name);
        return at != known.end() ? at->second : nullptr;
    }

    Symbol *intern(const std::string &name)
    {
        Symbol *symbol = find(name);
        if (symbol)
            return symbol;
        symbol = new Symbol;
        known[name] = symbol;
        return symbol;
    }

    Symbol *anonymous() { return new Symbol; }
};

struct Program {
    Table table;
    virtual ~Program() {} // expect: leak escape
};

bool first_use(Table &table, const std::string &name)
{
    Symbol *symbol = table.intern(name);
    return symbol->uses++ == 0;
}

bool forgets(Table &table)
{
    Symbol *symbol = table.anonymous();
    return symbol->uses++ == 0; // expect: leak
}

int main(int argc, char **)
{
    Program program;
    if (argc > 3)
        return 2;
    first_use(program.table, "x");
    std::exit(0);
}
