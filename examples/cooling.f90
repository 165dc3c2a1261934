! Closed cells of air that cool to a wall, stepped in time on (rho, e) look-ups.
! Usage: cooling air.nc
program cooling
  use, intrinsic :: iso_c_binding
  use realgas_lut
  implicit none
  integer, parameter :: cells = 100
  real(c_double), parameter :: wall = 300, rate = 50  ! K, and J/(kg K) in each step
  type(c_ptr) :: table
  real(c_double) :: rho(cells), e(cells), at(cells, 2), warm(2, cells)
  integer(c_signed_char) :: status(cells)
  character(1024) :: path
  integer :: i, step

  call get_command_argument(1, path)
  call check(rgl_open(trim(path), table))
  rho = [(1 + 0.1_c_double * i, i = 1, cells)]
  do i = 1, cells
    call check(rgl_state(table, RGL_RHO_T, rho(i), 1200.0_c_double, [RGL_E], e(i:i)))
  end do
  warm = 0
  do step = 1, 20
    call check(rgl_states(table, RGL_RHO_E, rho, e, [RGL_P, RGL_T], at, status, warm))
    e = e - rate * (at(:, 2) - wall)
  end do
  print "(a, f0.3, a, f0.6, a)", "densest cell: p ", at(cells, 1), " Pa, T ", at(cells, 2), " K"
  call rgl_close(table)

contains

  subroutine check(code)
    integer(kind(RGL_OK)), intent(in) :: code
    if (code == RGL_OK) return
    print *, rgl_status_text(code)
    error stop 1
  end subroutine

end program
