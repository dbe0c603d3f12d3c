// helpers/memenv/memenv.cc:286: NewAppendableFile on a new name leaks the FileState, which it never
// stores in the map of files. No allocation has to fail.
#include "helpers/memenv/memenv.h"
#include "leveldb/env.h"

// Never deleted, because its destructor would dereference the null left in the map. It is a global,
// so whatever it owns is still reachable at exit and is not reported.
leveldb::Env* env;

int main(int argc, char** argv) {
  env = leveldb::NewMemEnv(nullptr);  // nothing here is forwarded to the base environment
  leveldb::WritableFile* file;
  if (argc > 1) {  // the control appends to a file that exists
    env->NewWritableFile("log", &file);
    delete file;
  }
  env->NewAppendableFile("log", &file);
  delete file;
  return 0;
}
