/* Declared here, not included, so that timing the compiler does not time the system's headers. */
int printf(const char *, ...);
int dprintf(int, const char *, ...);
long long atoll(const char *);
void *calloc(__SIZE_TYPE__, __SIZE_TYPE__);
void free(void *);

typedef long long Int;
typedef _Bool Bool;

static Int elements, most_elements;

/* An array is a pointer to its first element, of the element's own type. Its length is just before that.
   A person would keep the length in a variable. It has a type of its own, so that the compiler knows
   as much: no store to an element changes it. */
typedef long Length;
#define LENGTH(array) ((Int)((Length *)(array))[-1])

/* This keeps the elements aligned as those of `calloc` are. */
enum { HEADER = 16 };

static void *new_array(Int length, Int size) {
  void *array = (char *)calloc(1, HEADER + length * size) + HEADER;
  ((Length *)array)[-1] = length;
  elements += length;
  if (elements > most_elements) most_elements = elements;
#ifdef __clang__
  /* When clang 14 knows two arrays to be apart, it carries a stencil's loads from round to round, and then
     cannot vectorize it. This hides where the array came from. */
  __asm__("" : "+r"(array));
#endif
  return array;
}

static void free_array(void *array) {
  elements -= LENGTH(array);
  free((char *)array - HEADER);
}
