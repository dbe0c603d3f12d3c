// Only paths that can be taken count: an assumption holds for the rest of the path, and carries through arithmetic.
int read_sensor(void);

int right_same_condition(int calibrated)
{
    int offset, value = read_sensor();
    if (calibrated)
        offset = read_sensor();
    if (calibrated)
        value -= offset;
    return value;
}

int right_implied(int level)
{
    int gain, above = level + 5;
    if (level >= -3)
        gain = 2;
    return above == 2 ? gain : 0;
}

int wrong_not_implied(int level)
{
    int gain, above = level + 5;
    if (level >= -3)
        gain = 2;
    if (above == 1)
        return gain; // expect: uninitialized
    return 0;
}

int right_two_symbols(int low, int high)
{
    int span;
    if (low < high)
        span = high - low;
    return high > low ? span : 0;
}
