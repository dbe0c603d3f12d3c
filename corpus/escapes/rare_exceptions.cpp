// Exceptions that count because some handler is ready for them.
// flags: -std=c++17
#include <bitset>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <sstream>
#include <stdexcept>

static void rethrown(std::exception_ptr failure) {
    int *held = new int;
    if (failure)
        std::rethrow_exception(failure); // expect: leak
    delete held;
}
static void unmodelled(const char *path) {
    int *held = new int;
    *held = std::filesystem::file_size(path); // expect: leak escape
    delete held;
}
static void constructed(const char *digits) {
    int *held = new int;
    std::bitset<8> mask(digits); // expect: leak escape
    delete held;
}
static void called(const std::function<void()> &listener) {
    int *held = new int;
    listener(); // expect: leak escape
    delete held;
}
static void extracted(std::istream &in) {
    int *held = new int;
    in >> *held; // expect: leak escape
    delete held;
}
static void reserved(std::string &body, long size) {
    int *held = new int;
    body.reserve(size); // expect: leak escape
    delete held;
}
static void sized(long size) {
    int *held = new int;
    delete[] new int[size]; // expect: leak escape
    delete held;
}
static void guarded(std::exception_ptr failure, const char *text, const std::function<void()> &listener,
                    std::istream &in, std::string &body, long size) {
    auto held = std::make_unique<int>();
    *held = std::filesystem::file_size(text);
    std::bitset<8> mask(text);
    listener();
    in >> *held;
    body.reserve(size);
    delete[] new int[size];
    std::rethrow_exception(failure);
}

void all(std::exception_ptr failure, const char *text, const std::function<void()> &listener, std::istream &in,
         std::string &body, long size) {
    try {
        rethrown(failure);
        unmodelled(text);
        constructed(text);
        called(listener);
        extracted(in);
        reserved(body, size);
        sized(size);
        guarded(failure, text, listener, in, body, size);
    } catch (const std::bad_function_call &) {
    } catch (const std::ios::failure &) {
    } catch (const std::length_error &) {
    } catch (const std::bad_array_new_length &) {
    }
}
