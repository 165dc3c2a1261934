! Every mix of integer kinds gives the same answers, and no call traps or raises a flag.
! Usage: kinds TABLE, with the table of tests/data. It prints the status and rho of one state.
program kinds
  use, intrinsic :: iso_c_binding
  use, intrinsic :: ieee_exceptions
  use realgas_lut
  implicit none
  real(c_double), parameter :: p = 2e6_c_double, h = 4.7e5_c_double
  integer(c_int64_t), parameter :: signalling_bits = 9218868437227405313_c_int64_t
  integer(c_int64_t), parameter :: beyond_32_bits = 4294967296_c_int64_t
  integer(c_int32_t), parameter :: pair4 = int(RGL_P_H, c_int), clamp4 = int(RGL_CLAMP, c_int)
  integer(c_int32_t), parameter :: wanted4(2) = int([RGL_RHO, RGL_C], c_int)
  integer(c_int64_t), parameter :: pair8 = pair4, clamp8 = clamp4, wanted8(2) = wanted4
  integer :: pair = int(RGL_P_H), wanted(2) = int([RGL_RHO, RGL_C]), status
  type(c_ptr) :: table
  character(1024) :: path
  real(c_double) :: expected(2), found(40), many(2, 40), warm(2, 2) = 0, odd(2)
  integer(c_signed_char) :: statuses(2)
  integer, parameter :: flag_kind = 4  ! gfortran's IEEE module takes no other.
  logical(flag_kind) :: raised(size(ieee_all))
  procedure(rgl_state), pointer :: look_up
  type(rgl_prepared) :: prepared

  call get_command_argument(1, path)
  call ieee_set_flag(ieee_all, .false._flag_kind)
  call require(rgl_open(path, table) == RGL_OK, "open")
  status = int(rgl_state(table, pair, p, h, wanted, expected))

  call one(rgl_state(table, pair4, p, h, wanted4, found) == status)
  call one(rgl_state(table, pair4, p, h, wanted8, found, warm(:, 1), clamp8) == status)
  call one(rgl_state(table, pair8, p, h, wanted4, found, options=clamp4) == status)
  call one(rgl_state(table, pair8, p, h, wanted8, found, warm(:, 1)) == status)
  call one(rgl_state(table, RGL_P_H, p, h, [RGL_RHO, RGL_C], found, options=RGL_CLAMP) == status)
  call one(rgl_state(table, pair8, p, h, [wanted8, spread(wanted8(1), 1, 38)], found) == status)
  look_up => rgl_state
  call one(look_up(table, RGL_P_H, p, h, wanted4, found) == status)

  call require(rgl_prepared_state(prepared, p, h, found) == RGL_BAD_ARGUMENT, "not prepared")
  call require(rgl_prepare(table, pair8, wanted4, prepared) == RGL_OK, "rgl_prepare")
  call one(rgl_prepared_state(prepared, p, h, found) == status)
  call require(rgl_prepared_state(prepared, p, h, found(:1)) == RGL_BAD_ARGUMENT, "too few values")
  call rgl_free_prepared(prepared)
  call require(rgl_prepare(table, pair4, wanted8, prepared, clamp8) == RGL_OK, "rgl_prepare")
  call one(rgl_prepared_state(prepared, p, h, found, warm(:, 1)) == status)
  call require(rgl_prepared_state(prepared, 1e9_c_double, h, found) == RGL_CLAMPED, "its options")
  call rgl_free_prepared(prepared)
  call rgl_free_prepared(prepared)
  call require(rgl_prepare(table, pair, wanted8 + beyond_32_bits, prepared) == RGL_BAD_ARGUMENT, &
               "a prepared property wrapped around")
  call require(rgl_prepare(table, 1.0, wanted, prepared) == RGL_BAD_ARGUMENT, "a real pair")

  call both(rgl_states(table, pair4, [p, p], [h, h], wanted4, many, statuses) == status)
  call both(rgl_states(table, pair4, [p, p], [h, h], wanted8, many, statuses, warm) == status)
  call both(rgl_states(table, pair8, [p, p], [h, h], wanted4, many, statuses, options=0) == status)
  call both(rgl_states(table, pair8, [p, p], [h, h], wanted8, many, statuses) == status)
  call both(rgl_states(table, pair, [p, p], [h, h], [wanted8, spread(wanted8(1), 1, 38)], many, &
                       statuses) == status)

  call require(far_out(clamp8) == RGL_CLAMPED, "options of 64 bits")
  call require(far_out() == RGL_OUT_OF_RANGE, "absent options")
  call require(rgl_state(table, pair, p, h, wanted, found, options=1.0) == RGL_BAD_ARGUMENT, "real")
  call require(rgl_state(table, pair8 + beyond_32_bits, p, h, wanted, found) == RGL_BAD_ARGUMENT, &
               "a pair wrapped around")
  call require(rgl_state(table, pair, p, h, wanted8 + beyond_32_bits, found) == RGL_BAD_ARGUMENT, &
               "a property wrapped around")
  call require(rgl_status_text(0_c_int32_t) // rgl_status_text(0_c_int64_t) == "okok", "texts")
  call require(rgl_status_text(beyond_32_bits) == "unknown status", "a status wrapped around")

  odd = [transfer(signalling_bits, p), huge(p)]
  call require(rgl_state(table, pair, odd(1), h, wanted, found, odd) == RGL_INVALID_INPUT, "NaN")
  odd = [transfer(signalling_bits, p), huge(p)]
  call require(rgl_states(table, RGL_RHO_E, odd, odd, wanted, many, statuses) &
               == RGL_INVALID_INPUT, "NaN in a batch")
  call rgl_close(table)
  call ieee_get_flag(ieee_all, raised)
  call require(count(raised) == 0, "a flag is raised")
  print "(i0, 1x, es25.17e3)", status, expected(1)

contains

  subroutine require(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (condition) return
    print *, what
    error stop 1
  end subroutine

  ! By the bits, and but for the last few: arithmetic here would raise flags.
  logical function is_expected(values)
    real(c_double), intent(in) :: values(:)
    is_expected = all(abs(transfer(values, wanted8) - transfer(expected, wanted8)) < 1000)
  end function

  subroutine one(has_status)
    logical, intent(in) :: has_status
    call require(has_status .and. is_expected(found(:2)), "rgl_state")
    found = 0
  end subroutine

  subroutine both(has_status)
    logical, intent(in) :: has_status
    call require(has_status .and. is_expected(many(2, :2)), "rgl_states")
    many = 0
  end subroutine

  integer function far_out(options)
    integer(c_int64_t), intent(in), optional :: options
    far_out = int(rgl_state(table, pair8, 1e9_c_double, h, wanted8, found, options=options))
  end function

end program
