/* The texts of the statuses. */
#include "realgas_lut.h"

const char *rgl_status_text(int status) {
    switch (status) {
    case RGL_OK: return "ok";
    case RGL_REDUCED_ACCURACY: return "reduced accuracy: see the table's error report";
    case RGL_CLAMPED: return "clamped to the edge of the table";
    case RGL_OUT_OF_RANGE: return "the table does not hold this state";
    case RGL_INVALID_INPUT: return "an input is not a finite number";
    case RGL_NOT_CONVERGED: return "the inversion did not converge";
    case RGL_INSIDE_PHASE_ENVELOPE: return "inside the mixture's phase envelope";
    case RGL_BELOW_DEW_POINT: return "below the water dew point";
    case RGL_UNSTABLE: return "unstable, or too near the spinodal, on this phase branch";
    case RGL_SOLID: return "the fluid would be solid";
    case RGL_SECOND_LIQUID: return "the mixture would form a second liquid";
    case RGL_BAD_ARGUMENT: return "a null pointer, or an unknown input pair or property";
    case RGL_NO_SUCH_PROPERTY: return "the table has no data for a requested property";
    case RGL_NO_MEMORY: return "out of memory";
    case RGL_FILE_UNREADABLE: return "the file is missing, unreadable, truncated or not netCDF";
    case RGL_FILE_FOREIGN: return "the netCDF file is not a realgas-lut table";
    case RGL_FILE_TOO_NEW: return "the table has a newer format version than this library reads";
    case RGL_FILE_TOO_LARGE: return "the table declares more nodes than the limit";
    case RGL_BAD_CHECKSUM: return "the table's content does not match its checksum";
    case RGL_BAD_TABLE: return "the table's data are incomplete or inconsistent";
    case RGL_NO_NETCDF: return "the library was compiled without RGL_WITH_NETCDF";
    case RGL_FILE_UNFINISHED:
        return "not a whole table: a program has the file open for writing, or never closed it";
    case RGL_WRONG_VARIABLES:
        return "the call's composition variables are not the table's: give rgl_state_at or "
               "rgl_states_at a value for each";
    default: return "unknown status";
    }
}
