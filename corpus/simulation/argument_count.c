// The count of a program's arguments is never negative.
static int choose(int wanted, const char **error)
{
    if (wanted <= 2)
        return wanted;
    *error = "too high";
    return -1;
}

int main(int argc, char **argv)
{
    const char *error = 0;
    return choose(argc, &error) < 0 ? *error : 0;
}
