! realgas-lut for Fortran 2008. The calls and constants are those of realgas_lut.h, which describes
! them. A table is a type(c_ptr).
module realgas_lut
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: rgl_open, rgl_close, rgl_state, rgl_states, rgl_status_text

  ! rgl_status
  integer, parameter, public :: RGL_OK = 0
  integer, parameter, public :: RGL_REDUCED_ACCURACY = 1
  integer, parameter, public :: RGL_CLAMPED = 2
  integer, parameter, public :: RGL_OUT_OF_RANGE = 3
  integer, parameter, public :: RGL_INVALID_INPUT = 4
  integer, parameter, public :: RGL_NOT_CONVERGED = 5
  integer, parameter, public :: RGL_INSIDE_PHASE_ENVELOPE = 6
  integer, parameter, public :: RGL_BELOW_DEW_POINT = 7
  integer, parameter, public :: RGL_UNSTABLE = 8
  integer, parameter, public :: RGL_SOLID = 9
  integer, parameter, public :: RGL_BAD_ARGUMENT = 20
  integer, parameter, public :: RGL_NO_SUCH_PROPERTY = 21
  integer, parameter, public :: RGL_NO_MEMORY = 22
  integer, parameter, public :: RGL_FILE_UNREADABLE = 23
  integer, parameter, public :: RGL_FILE_FOREIGN = 24
  integer, parameter, public :: RGL_FILE_TOO_NEW = 25
  integer, parameter, public :: RGL_FILE_TOO_LARGE = 26
  integer, parameter, public :: RGL_BAD_CHECKSUM = 27
  integer, parameter, public :: RGL_BAD_TABLE = 28
  integer, parameter, public :: RGL_NO_NETCDF = 29

  ! rgl_pair
  integer, parameter, public :: RGL_P_T = 0
  integer, parameter, public :: RGL_P_H = 1
  integer, parameter, public :: RGL_RHO_E = 2
  integer, parameter, public :: RGL_P_S = 3
  integer, parameter, public :: RGL_P_RHO = 4
  integer, parameter, public :: RGL_RHO_T = 5
  integer, parameter, public :: RGL_H_S = 6
  integer, parameter, public :: RGL_P_QUALITY = 7
  integer, parameter, public :: RGL_T_QUALITY = 8

  ! rgl_property
  integer, parameter, public :: RGL_P = 0
  integer, parameter, public :: RGL_T = 1
  integer, parameter, public :: RGL_RHO = 2
  integer, parameter, public :: RGL_V = 3
  integer, parameter, public :: RGL_Z = 4
  integer, parameter, public :: RGL_E = 5
  integer, parameter, public :: RGL_H = 6
  integer, parameter, public :: RGL_S = 7
  integer, parameter, public :: RGL_G = 8
  integer, parameter, public :: RGL_QUALITY = 9
  integer, parameter, public :: RGL_PHASE = 10
  integer, parameter, public :: RGL_CP = 11
  integer, parameter, public :: RGL_CV = 12
  integer, parameter, public :: RGL_GAMMA = 13
  integer, parameter, public :: RGL_C = 14
  integer, parameter, public :: RGL_GAMMA_PV = 15
  integer, parameter, public :: RGL_GAMMA_TV = 16
  integer, parameter, public :: RGL_GAMMA_PT = 17
  integer, parameter, public :: RGL_EXPANSIVITY = 18
  integer, parameter, public :: RGL_COMPRESSIBILITY = 19
  integer, parameter, public :: RGL_JOULE_THOMSON = 20
  integer, parameter, public :: RGL_JOULE = 21
  integer, parameter, public :: RGL_DPDRHO_E = 22
  integer, parameter, public :: RGL_DPDE_RHO = 23
  integer, parameter, public :: RGL_DTDRHO_E = 24
  integer, parameter, public :: RGL_DTDE_RHO = 25
  integer, parameter, public :: RGL_DRHODP_H = 26
  integer, parameter, public :: RGL_DRHODH_P = 27
  integer, parameter, public :: RGL_DRHODP_T = 28
  integer, parameter, public :: RGL_DRHODT_P = 29
  integer, parameter, public :: RGL_VISCOSITY = 30
  integer, parameter, public :: RGL_CONDUCTIVITY = 31
  integer, parameter, public :: RGL_FUNDAMENTAL_DERIVATIVE = 32

  ! rgl_phase
  integer, parameter, public :: RGL_GAS = 0
  integer, parameter, public :: RGL_LIQUID = 1
  integer, parameter, public :: RGL_SUPERCRITICAL = 2
  integer, parameter, public :: RGL_TWO_PHASE = 3

  ! rgl_option
  integer, parameter, public :: RGL_CLAMP = 1
  integer, parameter, public :: RGL_NO_AVX512 = 2
  integer, parameter, public :: RGL_NO_VECTORS = 4

  interface
    integer(c_int) function open_c(path, table) bind(c, name="rgl_open")
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(out) :: table
    end function

    subroutine close_c(table) bind(c, name="rgl_close")
      import
      type(c_ptr), value :: table
    end subroutine

    integer(c_int) function state_c(table, pair, first, second, count, properties, values, warm, &
                                    options) bind(c, name="rgl_state")
      import
      type(c_ptr), value :: table, warm
      integer(c_int), value :: pair, count, options
      real(c_double), value :: first, second
      integer(c_int), intent(in) :: properties(*)
      real(c_double), intent(out) :: values(*)
    end function

    integer(c_int) function states_c(table, pair, size, first, second, count, properties, values, &
                                     status, warm, options) bind(c, name="rgl_states")
      import
      type(c_ptr), value :: table, warm
      integer(c_int), value :: pair, count, options
      integer(c_size_t), value :: size
      real(c_double), intent(in) :: first(*), second(*)
      integer(c_int), intent(in) :: properties(*)
      real(c_double), intent(out) :: values(*)
      integer(c_signed_char), intent(out) :: status(*)
    end function

    type(c_ptr) function status_text_c(status) bind(c, name="rgl_status_text")
      import
      integer(c_int), value :: status
    end function

    integer(c_size_t) function length_c(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  integer function rgl_open(path, table)
    character(*), intent(in) :: path
    type(c_ptr), intent(out) :: table
    rgl_open = open_c(trim(path) // c_null_char, table)
  end function

  subroutine rgl_close(table)
    type(c_ptr), intent(inout) :: table
    call close_c(table)
    table = c_null_ptr
  end subroutine

  integer function rgl_state(table, pair, first, second, properties, values, warm, options)
    type(c_ptr), intent(in) :: table
    integer, intent(in) :: pair
    real(c_double), intent(in) :: first, second
    integer(c_int), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:)
    real(c_double), intent(inout), optional, target :: warm(2)
    integer, intent(in), optional :: options
    type(c_ptr) :: start

    rgl_state = RGL_BAD_ARGUMENT
    if (size(values) < size(properties)) return
    start = c_null_ptr
    if (present(warm)) start = c_loc(warm)
    rgl_state = state_c(table, int(pair, c_int), first, second, size(properties, kind=c_int), &
                        properties, values, start, given(options))
  end function

  ! values(i, k) receives properties(k) of state i; warm has the shape (2, states).
  integer function rgl_states(table, pair, first, second, properties, values, status, warm, options)
    type(c_ptr), intent(in) :: table
    integer, intent(in) :: pair
    real(c_double), intent(in), contiguous :: first(:), second(:)
    integer(c_int), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:, :)
    integer(c_signed_char), intent(out), contiguous :: status(:)
    real(c_double), intent(inout), contiguous, optional, target :: warm(:, :)
    integer, intent(in), optional :: options
    type(c_ptr) :: start

    rgl_states = RGL_BAD_ARGUMENT
    if (any([size(second), size(status), size(values, 1)] /= size(first))) return
    if (size(values, 2) < size(properties)) return
    start = c_null_ptr
    if (present(warm)) then
      if (any(shape(warm) /= [2, size(first)])) return
      if (size(first) > 0) start = c_loc(warm)
    end if
    rgl_states = states_c(table, int(pair, c_int), size(first, kind=c_size_t), first, second, &
                          size(properties, kind=c_int), properties, values, status, start, &
                          given(options))
  end function

  function rgl_status_text(status) result(text)
    integer, intent(in) :: status
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    type(c_ptr) :: address

    address = status_text_c(int(status, c_int))
    call c_f_pointer(address, letters, [length_c(address)])
    text = transfer(letters, repeat(" ", size(letters)))
  end function

  pure integer(c_int) function given(options)
    integer, intent(in), optional :: options
    given = 0
    if (present(options)) given = int(options, c_int)
  end function

end module
