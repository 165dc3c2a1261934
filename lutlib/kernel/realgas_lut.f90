! realgas-lut for Fortran 2008. The calls and constants are those of realgas_lut.h, which describes
! them. A table is a type(c_ptr).
!
! Flags such as -fdefault-integer-8 change the default integer, here or in the caller. So integer
! arguments may have 32 or 64 bits. Constants and results have this module's default kind.
module realgas_lut
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: rgl_open, rgl_close, rgl_state, rgl_states, rgl_status_text
  public :: rgl_prepare, rgl_prepared_state, rgl_free_prepared
  public :: rgl_variable_count, rgl_variable, rgl_state_at, rgl_states_at

  type, public :: rgl_prepared
    private
    type(c_ptr) :: request = c_null_ptr
    integer :: count = 0
  end type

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
  integer, parameter, public :: RGL_SECOND_LIQUID = 10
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
  integer, parameter, public :: RGL_FILE_UNFINISHED = 30
  integer, parameter, public :: RGL_WRONG_VARIABLES = 31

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
  integer, parameter, public :: RGL_T_S = 9
  integer, parameter, public :: RGL_P_E = 10
  integer, parameter, public :: RGL_RHO_H = 11
  integer, parameter, public :: RGL_RHO_S = 12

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
  integer, parameter, public :: RGL_PRANDTL = 33
  integer, parameter, public :: RGL_KINEMATIC_VISCOSITY = 34
  integer, parameter, public :: RGL_THERMAL_DIFFUSIVITY = 35
  integer, parameter, public :: RGL_VOID_FRACTION = 36
  integer, parameter, public :: RGL_GAS_CONSTANT = 64
  integer, parameter, public :: RGL_X1 = 65
  integer, parameter, public :: RGL_DRHODX1_PT = 66
  integer, parameter, public :: RGL_DHDX1_PT = 67
  integer, parameter, public :: RGL_DEDX1_PT = 68
  integer, parameter, public :: RGL_X2 = 69
  integer, parameter, public :: RGL_DRHODX2_PT = 70
  integer, parameter, public :: RGL_DHDX2_PT = 71
  integer, parameter, public :: RGL_DEDX2_PT = 72

  ! rgl_phase
  integer, parameter, public :: RGL_GAS = 0
  integer, parameter, public :: RGL_LIQUID = 1
  integer, parameter, public :: RGL_SUPERCRITICAL = 2
  integer, parameter, public :: RGL_TWO_PHASE = 3

  ! rgl_option
  integer, parameter, public :: RGL_CLAMP = 1
  integer, parameter, public :: RGL_NO_AVX512 = 2
  integer, parameter, public :: RGL_NO_VECTORS = 4

  ! Of 32 and 64 bits, the kind that is not the default here.
  integer, parameter :: other = merge(c_int64_t, c_int32_t, kind(0) == c_int32_t)

  ! Each suffix names what differs from the first procedure: `pair` is of the other kind, or the
  ! properties have 64 bits, or both.
  interface rgl_state
    module procedure rgl_state, state_other, state_64, state_other_64
  end interface

  interface rgl_states
    module procedure rgl_states, states_other, states_64, states_other_64
  end interface

  interface rgl_status_text
    module procedure rgl_status_text, status_text_other
  end interface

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

    integer(c_int) function state_at_c(table, pair, first, second, variable_count, variables, &
                                       count, properties, values, warm, options) &
      bind(c, name="rgl_state_at")
      import
      type(c_ptr), value :: table, warm
      integer(c_int), value :: pair, variable_count, count, options
      real(c_double), value :: first, second
      real(c_double), intent(in) :: variables(*)
      integer(c_int), intent(in) :: properties(*)
      real(c_double), intent(out) :: values(*)
    end function

    integer(c_int) function variable_count_c(table) bind(c, name="rgl_variable_count")
      import
      type(c_ptr), value :: table
    end function

    type(c_ptr) function variable_c(table, index, lowest, highest) bind(c, name="rgl_variable")
      import
      type(c_ptr), value :: table
      integer(c_int), value :: index
      real(c_double), intent(inout) :: lowest, highest
    end function

    integer(c_int) function states_at_c(table, pair, size, first, second, variable_count, &
                                        variables, count, properties, values, status, warm, &
                                        options) bind(c, name="rgl_states_at")
      import
      type(c_ptr), value :: table, warm
      integer(c_int), value :: pair, variable_count, count, options
      integer(c_size_t), value :: size
      real(c_double), intent(in) :: first(*), second(*), variables(*)
      integer(c_int), intent(in) :: properties(*)
      real(c_double), intent(out) :: values(*)
      integer(c_signed_char), intent(out) :: status(*)
    end function

    integer(c_int) function prepare_c(table, pair, count, properties, options, prepared) &
      bind(c, name="rgl_prepare")
      import
      type(c_ptr), value :: table
      integer(c_int), value :: pair, count, options
      integer(c_int), intent(in) :: properties(*)
      type(c_ptr), intent(out) :: prepared
    end function

    integer(c_int) function prepared_state_c(prepared, first, second, values, warm) &
      bind(c, name="rgl_prepared_state")
      import
      type(c_ptr), value :: prepared, warm
      real(c_double), value :: first, second
      real(c_double), intent(out) :: values(*)
    end function

    subroutine free_prepared_c(prepared) bind(c, name="rgl_free_prepared")
      import
      type(c_ptr), value :: prepared
    end subroutine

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
    class(*), intent(in), optional :: options
    type(c_ptr) :: start
    integer(c_int) :: bits

    rgl_state = RGL_BAD_ARGUMENT
    if (size(values) < size(properties)) return
    if (.not. are_options(options, bits)) return
    start = c_null_ptr
    if (present(warm)) start = c_loc(warm)
    rgl_state = state_c(table, code(int(pair, c_int64_t)), first, second, &
                        size(properties, kind=c_int), properties, values, start, bits)
  end function

  ! `pair` and `properties` are integers of either kind.
  integer function rgl_prepare(table, pair, properties, prepared, options)
    type(c_ptr), intent(in) :: table
    class(*), intent(in) :: pair, properties(:)
    type(rgl_prepared), intent(out) :: prepared
    class(*), intent(in), optional :: options
    integer(c_int) :: bits, codes(size(properties))

    rgl_prepare = RGL_BAD_ARGUMENT
    if (.not. are_options(options, bits)) return
    call convert_codes(properties, codes)
    prepared%count = size(codes)
    rgl_prepare = prepare_c(table, code_of_any(pair), size(codes, kind=c_int), codes, bits, &
                            prepared%request)
  end function

  integer function rgl_prepared_state(prepared, first, second, values, warm)
    type(rgl_prepared), intent(in) :: prepared
    real(c_double), intent(in) :: first, second
    real(c_double), intent(out), contiguous :: values(:)
    real(c_double), intent(inout), optional, target :: warm(2)
    type(c_ptr) :: start

    rgl_prepared_state = RGL_BAD_ARGUMENT
    if (size(values) < prepared%count) return
    start = c_null_ptr
    if (present(warm)) start = c_loc(warm)
    rgl_prepared_state = prepared_state_c(prepared%request, first, second, values, start)
  end function

  subroutine rgl_free_prepared(prepared)
    type(rgl_prepared), intent(inout) :: prepared
    call free_prepared_c(prepared%request)
    prepared = rgl_prepared()
  end subroutine

  ! values(i, k) receives properties(k) of state i; warm has the shape (2, states).
  integer function rgl_states(table, pair, first, second, properties, values, status, warm, options)
    type(c_ptr), intent(in) :: table
    integer, intent(in) :: pair
    real(c_double), intent(in), contiguous :: first(:), second(:)
    integer(c_int), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:, :)
    integer(c_signed_char), intent(out), contiguous :: status(:)
    real(c_double), intent(inout), contiguous, optional, target :: warm(:, :)
    class(*), intent(in), optional :: options
    real(c_double) :: none(size(first), 0)
    rgl_states = rgl_states_at(table, pair, first, second, none, properties, values, status, warm, &
                               options)
  end function

  integer function rgl_variable_count(table)
    type(c_ptr), intent(in) :: table
    rgl_variable_count = variable_count_c(table)
  end function

  ! The name of variable 1 or 2, and its range. Without such a variable the name is empty.
  function rgl_variable(table, number, lowest, highest) result(name)
    type(c_ptr), intent(in) :: table
    class(*), intent(in) :: number
    real(c_double), intent(out), optional :: lowest, highest
    character(:), allocatable :: name
    real(c_double) :: low, high

    low = 0
    high = 0
    call copy_text(variable_c(table, code_of_any(number) - 1_c_int, low, high), name)
    if (present(lowest)) lowest = low
    if (present(highest)) highest = high
  end function

  ! In these two, `pair` and `properties` are integers of either kind.
  integer function rgl_state_at(table, pair, first, second, variables, properties, values, warm, &
                                options)
    type(c_ptr), intent(in) :: table
    class(*), intent(in) :: pair, properties(:)
    real(c_double), intent(in) :: first, second
    real(c_double), intent(in), contiguous :: variables(:)
    real(c_double), intent(out), contiguous :: values(:)
    real(c_double), intent(inout), optional, target :: warm(2)
    class(*), intent(in), optional :: options
    type(c_ptr) :: start
    integer(c_int) :: bits, codes(size(properties))

    rgl_state_at = RGL_BAD_ARGUMENT
    if (size(values) < size(properties)) return
    if (.not. are_options(options, bits)) return
    call convert_codes(properties, codes)
    start = c_null_ptr
    if (present(warm)) start = c_loc(warm)
    rgl_state_at = state_at_c(table, code_of_any(pair), first, second, size(variables, kind=c_int), &
                              variables, size(codes, kind=c_int), codes, values, start, bits)
  end function

  ! variables(i, k) is variable k of state i.
  integer function rgl_states_at(table, pair, first, second, variables, properties, values, status, &
                                 warm, options)
    type(c_ptr), intent(in) :: table
    class(*), intent(in) :: pair, properties(:)
    real(c_double), intent(in), contiguous :: first(:), second(:), variables(:, :)
    real(c_double), intent(out), contiguous :: values(:, :)
    integer(c_signed_char), intent(out), contiguous :: status(:)
    real(c_double), intent(inout), contiguous, optional, target :: warm(:, :)
    class(*), intent(in), optional :: options
    type(c_ptr) :: start
    integer(c_int) :: bits, codes(size(properties))

    rgl_states_at = RGL_BAD_ARGUMENT
    if (any([size(second), size(status), size(values, 1), size(variables, 1)] /= size(first))) return
    if (size(values, 2) < size(properties)) return
    if (.not. are_options(options, bits)) return
    call convert_codes(properties, codes)
    start = c_null_ptr
    if (present(warm)) then
      if (any(shape(warm) /= [2, size(first)])) return
      if (size(first) > 0) start = c_loc(warm)
    end if
    rgl_states_at = states_at_c(table, code_of_any(pair), size(first, kind=c_size_t), first, second, &
                                size(variables, 2, kind=c_int), variables, size(codes, kind=c_int), &
                                codes, values, status, start, bits)
  end function

  function rgl_status_text(status) result(text)
    integer, intent(in) :: status
    character(:), allocatable :: text
    call copy_text(status_text_c(code(int(status, c_int64_t))), text)
  end function

  subroutine copy_text(address, text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)

    text = ""
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [length_c(address)])
    text = transfer(letters, repeat(" ", size(letters)))
  end subroutine

  subroutine convert_codes(numbers, codes)
    class(*), intent(in) :: numbers(:)
    integer(c_int), intent(out) :: codes(:)
    integer :: k

    do k = 1, size(numbers)
      codes(k) = code_of_any(numbers(k))
    end do
  end subroutine

  ! A pair, property or status for C. A number that does not fit becomes one that C refuses.
  elemental integer(c_int) function code(number)
    integer(c_int64_t), intent(in) :: number
    code = -1
    if (number >= 0 .and. number <= huge(code)) code = int(number, c_int)
  end function

  integer(c_int) function code_of_any(number)
    class(*), intent(in) :: number

    select type (number)
    type is (integer(c_int32_t))
      code_of_any = number
    type is (integer(c_int64_t))
      code_of_any = code(number)
    class default
      code_of_any = -1
    end select
  end function

  ! An optional argument cannot tell two procedures of a generic apart, so this one takes any type.
  logical function are_options(options, bits)
    class(*), intent(in), optional :: options
    integer(c_int), intent(out) :: bits

    are_options = .true.
    bits = 0
    if (.not. present(options)) return
    select type (options)
    type is (integer(c_int32_t))
      bits = int(options, c_int)
    type is (integer(c_int64_t))
      bits = int(iand(options, int(huge(bits), c_int64_t)), c_int)
    class default
      are_options = .false.
    end select
  end function

  ! The rest only converts integers.

  integer function state_other(table, pair, first, second, properties, values, warm, options)
    type(c_ptr), intent(in) :: table
    integer(other), intent(in) :: pair
    real(c_double), intent(in) :: first, second
    integer(c_int), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:)
    real(c_double), intent(inout), optional :: warm(2)
    class(*), intent(in), optional :: options
    state_other = rgl_state(table, int(code(int(pair, c_int64_t))), first, second, properties, &
                            values, warm, options)
  end function

  integer function state_64(table, pair, first, second, properties, values, warm, options)
    type(c_ptr), intent(in) :: table
    integer, intent(in) :: pair
    real(c_double), intent(in) :: first, second
    integer(c_int64_t), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:)
    real(c_double), intent(inout), optional :: warm(2)
    class(*), intent(in), optional :: options
    integer(c_int) :: codes(RGL_VOID_FRACTION + 1)

    if (size(properties) <= size(codes)) then
      codes(:size(properties)) = code(properties)
      state_64 = rgl_state(table, pair, first, second, codes(:size(properties)), values, warm, &
                           options)
    else  ! Only a list with repeats is longer, and needs a temporary array.
      state_64 = rgl_state(table, pair, first, second, code(properties), values, warm, options)
    end if
  end function

  integer function state_other_64(table, pair, first, second, properties, values, warm, options)
    type(c_ptr), intent(in) :: table
    integer(other), intent(in) :: pair
    real(c_double), intent(in) :: first, second
    integer(c_int64_t), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:)
    real(c_double), intent(inout), optional :: warm(2)
    class(*), intent(in), optional :: options
    state_other_64 = state_64(table, int(code(int(pair, c_int64_t))), first, second, properties, &
                              values, warm, options)
  end function

  integer function states_other(table, pair, first, second, properties, values, status, &
                                warm, options)
    type(c_ptr), intent(in) :: table
    integer(other), intent(in) :: pair
    real(c_double), intent(in), contiguous :: first(:), second(:)
    integer(c_int), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:, :)
    integer(c_signed_char), intent(out), contiguous :: status(:)
    real(c_double), intent(inout), contiguous, optional :: warm(:, :)
    class(*), intent(in), optional :: options
    states_other = rgl_states(table, int(code(int(pair, c_int64_t))), first, second, properties, &
                              values, status, warm, options)
  end function

  integer function states_64(table, pair, first, second, properties, values, status, warm, options)
    type(c_ptr), intent(in) :: table
    integer, intent(in) :: pair
    real(c_double), intent(in), contiguous :: first(:), second(:)
    integer(c_int64_t), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:, :)
    integer(c_signed_char), intent(out), contiguous :: status(:)
    real(c_double), intent(inout), contiguous, optional :: warm(:, :)
    class(*), intent(in), optional :: options
    integer(c_int) :: codes(RGL_VOID_FRACTION + 1)

    if (size(properties) <= size(codes)) then
      codes(:size(properties)) = code(properties)
      states_64 = rgl_states(table, pair, first, second, codes(:size(properties)), values, status, &
                             warm, options)
    else  ! Only a list with repeats is longer, and needs a temporary array.
      states_64 = rgl_states(table, pair, first, second, code(properties), values, status, warm, &
                             options)
    end if
  end function

  integer function states_other_64(table, pair, first, second, properties, values, status, &
                                   warm, options)
    type(c_ptr), intent(in) :: table
    integer(other), intent(in) :: pair
    real(c_double), intent(in), contiguous :: first(:), second(:)
    integer(c_int64_t), intent(in), contiguous :: properties(:)
    real(c_double), intent(out), contiguous :: values(:, :)
    integer(c_signed_char), intent(out), contiguous :: status(:)
    real(c_double), intent(inout), contiguous, optional :: warm(:, :)
    class(*), intent(in), optional :: options
    states_other_64 = states_64(table, int(code(int(pair, c_int64_t))), first, second, properties, &
                                values, status, warm, options)
  end function

  function status_text_other(status) result(text)
    integer(other), intent(in) :: status
    character(:), allocatable :: text
    text = rgl_status_text(int(code(int(status, c_int64_t))))
  end function

end module
