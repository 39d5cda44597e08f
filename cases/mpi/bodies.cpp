// The body of a view is for other compilers, and may name what only they see.

#include "check.h"

static MPI_Datatype shared;
static int commit() { return MPI_Type_commit(&shared); }

class Message {
public:
  [[clang::map_mpi_datatype]] static MPI_Datatype inside() {
    if (commit() == 0) {
      return cached;
    }
  }
  [[clang::map_mpi_datatype(id)]] static MPI_Datatype declared();
  static MPI_Datatype defined();
  [[clang::map_mpi_datatype]] static MPI_Datatype guarded() try { return cached; } catch (Hidden &) {
    return Message().spare;
  } catch (...) {
  }
  [[clang::map_mpi_datatype]] static void release();
  static int kept() { return 7; }

  int id = 0;

private:
  int spare = 0;
#ifndef __MPI_ATTRIBUTES_LANGUAGE_EXTENSION__
  static MPI_Datatype cached;
#endif
};

MPI_Datatype Message::declared() { return cached; }
[[clang::map_mpi_datatype(id)]] MPI_Datatype Message::defined() { return cached; }
void Message::release() { MPI_Type_free(&cached); }

template <class T> struct Box {
  T value;
  [[clang::map_mpi_datatype]] static MPI_Datatype inside() { return T::cached; }
  [[clang::map_mpi_datatype]] static MPI_Datatype outside();
};

template <class T> MPI_Datatype Box<T>::outside() { return cached; }
template <> MPI_Datatype Box<char>::outside() { return MPI_INT; }
template struct Box<short>;

int main() {
  MPI_Init(nullptr, nullptr);
  struct Local {
    double x;
    [[clang::map_mpi_datatype]] static MPI_Datatype whole() { return cached; }
  };
  CHECK(measures(Message::inside(), 8, 8) && measures(Message::guarded(), 8, 8) && Message::kept() == 7);
  Message::release();
  CHECK(measures(Message::declared(), 4, 8) && measures(Message::defined(), 4, 8));
  CHECK(measures(Box<double>::inside(), 8, 8) && measures(Box<float>::outside(), 4, 4));
  CHECK(measures(Box<short>::inside(), 2, 2) && measures(Box<short>::outside(), 2, 2));
  CHECK(Box<char>::outside() == MPI_INT && measures(Local::whole(), 8, 8));
  MPI_Finalize();
  puts("ok");
}
