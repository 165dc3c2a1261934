! The twin of caller.c.
program caller
  use, intrinsic :: iso_c_binding
  use realgas_lut
  implicit none
  integer, parameter :: count = RGL_VOID_FRACTION + 1
  type(c_ptr) :: table
  character(1024) :: path
  integer :: status, pair, k, end_of_input
  real(c_double) :: first, second, values(3, count), one(count), warm(2) = 0
  integer(c_signed_char) :: statuses(3)

  call get_command_argument(1, path)
  status = rgl_open(path, table)
  print "(i0, 1x, a)", status, rgl_status_text(status)
  do
    read (*, *, iostat=end_of_input) pair, first, second
    if (end_of_input /= 0) exit
    status = rgl_state(table, pair, first, second, [(k, k = 0, count - 1)], one, warm)
    print "(i0, *(1x, es25.17e3))", status, one
    status = rgl_states(table, pair, spread(first, 1, 3), spread(second, 1, 3), &
                        [(k, k = 0, count - 1)], values, statuses)
    print "(i0, *(1x, es25.17e3))", statuses(3), values(3, :)
  end do
  call rgl_close(table)
end program
