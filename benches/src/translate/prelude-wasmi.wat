  ;; The host puts a value at the front of a line, and prints the line.
  (import "host" "int" (func $prepend_int (param i64)))
  (import "host" "bool" (func $prepend_bool (param i32)))
  (import "host" "line" (func $print_line))

  (memory i64 1)
  (global $top (mut i64) (i64.const 0))

  ;; An array is the address of its length, which its elements follow. Storage is never used again.
  (func $new_array (param $length i64) (param $size i64) (result i64) (local $array i64) (local $pages i64)
    (local.set $array (global.get $top))
    (global.set $top
      (i64.and (i64.const -8)
        (i64.add (i64.add (local.get $array) (i64.const 15))
          (i64.mul (local.get $length) (local.get $size)))))
    (local.set $pages (i64.add (i64.shr_u (global.get $top) (i64.const 16)) (i64.const 1)))
    (if (i64.gt_u (local.get $pages) (memory.size))
      (then (drop (memory.grow (i64.sub (local.get $pages) (memory.size))))))
    (i64.store (local.get $array) (local.get $length))
    (local.get $array))
