  (import "wasi_snapshot_preview1" "fd_write" (func $fd_write (param i32 i32 i32 i32) (result i32)))

  ;; A line is built backward from address 4096, after which the arrays lie.
  (memory (export "memory") 1)
  (global $front (mut i32) (i32.const 4096))
  (global $top (mut i32) (i32.const 4096))

  (func $prepend_byte (param $byte i32)
    (global.set $front (i32.sub (global.get $front) (i32.const 1)))
    (i32.store8 (global.get $front) (local.get $byte)))

  (func $prepend_int (param $value i64) (local $rest i64)
    (call $prepend_byte (i32.const 32))
    (local.set $rest (select (i64.sub (i64.const 0) (local.get $value)) (local.get $value)
      (i64.lt_s (local.get $value) (i64.const 0))))
    (loop $digits
      (call $prepend_byte (i32.add (i32.const 48) (i32.wrap_i64 (i64.rem_u (local.get $rest) (i64.const 10)))))
      (br_if $digits (i64.ne (local.tee $rest (i64.div_u (local.get $rest) (i64.const 10))) (i64.const 0))))
    (if (i64.lt_s (local.get $value) (i64.const 0)) (then (call $prepend_byte (i32.const 45)))))

  (data (i32.const 16) "false true ")
  (func $prepend_bool (param $value i32) (local $length i32)
    (local.set $length (i32.sub (i32.const 6) (local.get $value)))
    (global.set $front (i32.sub (global.get $front) (local.get $length)))
    (memory.copy (global.get $front) (select (i32.const 22) (i32.const 16) (local.get $value)) (local.get $length)))

  ;; The newline takes the place of the last space.
  (func $print_line
    (if (i32.eq (global.get $front) (i32.const 4096)) (then (call $prepend_byte (i32.const 32))))
    (i32.store8 (i32.const 4095) (i32.const 10))
    (i32.store (i32.const 0) (global.get $front))
    (i32.store (i32.const 4) (i32.sub (i32.const 4096) (global.get $front)))
    (drop (call $fd_write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8)))
    (global.set $front (i32.const 4096)))

  ;; An array is the address of its length, which its elements follow. Storage is never used again.
  (func $new_array (param $length i64) (param $size i64) (result i32) (local $array i32) (local $pages i32)
    (local.set $array (global.get $top))
    (global.set $top
      (i32.and (i32.const -8)
        (i32.add (i32.add (local.get $array) (i32.const 15))
          (i32.wrap_i64 (i64.mul (local.get $length) (local.get $size))))))
    (local.set $pages (i32.add (i32.shr_u (global.get $top) (i32.const 16)) (i32.const 1)))
    (if (i32.gt_u (local.get $pages) (memory.size))
      (then (drop (memory.grow (i32.sub (local.get $pages) (memory.size))))))
    (i64.store (local.get $array) (local.get $length))
    (local.get $array))
