! The twin of varying.c.
program varying
  use, intrinsic :: iso_c_binding
  use realgas_lut
  implicit none
  integer :: pair, k, end_of_input
  integer, parameter :: properties(*) = [(k, k = RGL_P, RGL_VOID_FRACTION), &
                                         (k, k = RGL_GAS_CONSTANT, RGL_DEDX2_PT)]
  type(c_ptr) :: table
  type(rgl_prepared) :: prepared
  character(1024) :: path
  character(:), allocatable :: name
  real(c_double) :: first = 1, second = 1, x(2) = 0, lowest, highest, warm(2) = 0
  real(c_double) :: values(3, size(properties)), one(size(properties))
  integer(c_signed_char) :: statuses(3)
  integer :: refusals(4)

  call get_command_argument(1, path)
  if (rgl_open(path, table) /= RGL_OK) error stop 2
  if (rgl_variable(table, 3) /= "") error stop 3
  do k = 1, rgl_variable_count(table)
    name = rgl_variable(table, k, lowest, highest)
    write (*, "(a, 2(1x, f4.2), 1x)", advance="no") name, lowest, highest
  end do
  refusals(1) = rgl_state(table, RGL_P_T, first, second, [RGL_T], one)
  refusals(2) = rgl_states(table, RGL_P_T, spread(first, 1, 3), spread(second, 1, 3), [RGL_T], &
                           values, statuses)
  refusals(3) = rgl_prepare(table, RGL_P_T, [RGL_T], prepared)
  refusals(4) = rgl_state_at(table, RGL_P_T, first, second, x(:1), [RGL_T], one)
  print "(/, *(i0, 1x))", refusals
  do
    read (*, *, iostat=end_of_input) pair, first, second, x
    if (end_of_input /= 0) exit
    k = rgl_state_at(table, pair, first, second, x, properties, one, warm)
    print "(i0, *(1x, es25.17e3))", k, one
    k = rgl_states_at(table, pair, spread(first, 1, 3), spread(second, 1, 3), spread(x, 1, 3), &
                      int(properties, c_int64_t), values, statuses)
    print "(i0, *(1x, es25.17e3))", statuses(3), values(3, :)
  end do
  call rgl_close(table)
end program
