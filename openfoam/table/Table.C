// SPDX-License-Identifier: GPL-3.0-or-later
#include "Table.H"

#include <cerrno>
#include <cstring>

#include "Time.H"

namespace Foam {
namespace realGas {
namespace {

struct Label {
    const char *name, *unit;
};

// The inputs of each rgl_pair, in its order.
std::pair<Label, Label> labelsOf(const rgl_pair pair) {
    const Label p{"p", " Pa"}, T{"T", " K"}, rho{"rho", " kg/m3"}, quality{"quality", ""};
    const Label e{"e", " J/kg"}, h{"h", " J/kg"}, s{"s", " J/(kg K)"};
    const std::pair<Label, Label> labels[] = {{p, T},   {p, h}, {rho, e},     {p, s},      {p, rho},
                                              {rho, T}, {h, s}, {p, quality}, {T, quality}};
    return labels[pair];
}

// A relative name starts from the case's constant folder, or else from the case itself.
fileName findTable(const dictionary &settings, const Time &runTime) {
    fileName name = settings.get<fileName>("table");
    name.expand();
    const fileName theCase = runTime.globalPath();
    fileNameList candidates({name});
    if (!name.isAbsolute()) candidates = {theCase / runTime.constant() / name, theCase / name};
    for (const fileName &candidate : candidates) {
        if (exists(candidate, false)) return candidate;
    }
    FatalIOErrorInFunction(settings) << "There is no table " << name << ". Looked for "
                                     << flatOutput(candidates) << exit(FatalIOError);
    return name;
}

bool readClamping(const dictionary &settings) {
    const word choice = settings.getOrDefault<word>("outOfRange", "stop");
    if (choice != "stop" && choice != "clamp") {
        FatalIOErrorInFunction(settings)
            << "outOfRange must be stop or clamp, not " << choice << exit(FatalIOError);
    }
    return choice == "clamp";
}

rgl_table *openTable(const fileName &path, const dictionary &settings) {
    rgl_table *table = nullptr;
    const int status = rgl_open(path.c_str(), &table);
    if (status != RGL_OK) {
        const bool systemKnows = status == RGL_FILE_UNREADABLE && errno != 0;
        const char *reason = systemKnows ? std::strerror(errno) : rgl_status_text(status);
        FatalIOErrorInFunction(settings)
            << "Cannot open the table " << path << ": " << reason << exit(FatalIOError);
    }
    if (const char *variable = rgl_variable(table, 0, nullptr, nullptr)) {
        const word name(variable);
        rgl_close(table);
        FatalIOErrorInFunction(settings)
            << "The table " << path << " has a variable composition. Take one from it, with: "
            << "lutgen export TABLE.nc --format netcdf --" << name << " VALUE -o FIXED.nc"
            << exit(FatalIOError);
    }
    return table;
}

} // namespace

Table::Table(const dictionary &settings, const Time &runTime)
    : path_(findTable(settings, runTime)), clamps_(readClamping(settings)),
      table_(openTable(path_, settings), rgl_close) {
    Info << "realGasTable: " << path_ << " holds ";
    describeRange(Info);
    Info << ". Other states " << (clamps_ ? "are clamped." : "stop the run.") << endl;
}

bool Table::hasTransport() const {
    const int viscosityAndConductivity = 0x3; // The first two surfaces.
    return (data().surface_mask & viscosityAndConductivity) == viscosityAndConductivity;
}

void Table::attempt(const Inputs &inputs, Batch &batch, const int options) const {
    batch.fill(table_.get(), inputs.pair, inputs.first, inputs.second, options);
}

int Table::lookUp(const Inputs &inputs, Batch &batch) const {
    const int options = clamps_ ? RGL_CLAMP : 0;
    const int largest = batch.fill(table_.get(), inputs.pair, inputs.first, inputs.second, options);
    if (largest >= RGL_BAD_ARGUMENT) stop(inputs, 0, rgl_status_text(largest));
    if (largest >= RGL_OUT_OF_RANGE) {
        const labelList failed = batch.unanswered();
        const std::string share = std::to_string(failed.size()) + " of " +
                                  std::to_string(batch.size()) + " states have no answer";
        const std::string reason = rgl_status_text(batch.status(failed.first()));
        stop(inputs, failed.first(), reason + " (" + share + ")");
    }
    return largest;
}

void Table::stop(const Inputs &inputs, const label i, const std::string &problem) const {
    const std::pair<Label, Label> labels = labelsOf(inputs.pair);
    Ostream &message = FatalErrorInFunction;
    message << "realGasTable: " << problem.c_str() << nl << "    Where:   ";
    inputs.place.describe(i, message);
    const int usualDigits = message.precision(16); // Shows a state that is outside by a rounding.
    message << nl << "    State:   " << labels.first.name << " = " << inputs.first[i]
            << labels.first.unit << ", " << labels.second.name << " = " << inputs.second[i]
            << labels.second.unit << nl << "    Table:   " << path_ << nl << "    Range:   ";
    message.precision(usualDigits);
    describeRange(message);
    message << nl;
    describeNearest(inputs, i, message);
    message << exit(FatalError);
}

// A range may be given in the mesh's own variables. p and T then have the model's limits.
void Table::describeRange(Ostream &message) const {
    const rgl_data_1 &held = data();
    const auto span = [&](const Label &variable, const scalar low, const scalar high) {
        message << variable.name << " from " << low << " to " << high << variable.unit;
    };
    const std::pair<Label, Label> limits = labelsOf(RGL_P_T), axes = labelsOf(rgl_pair(held.mesh));
    span(limits.first, held.p_min, held.p_max);
    message << " and ";
    span(limits.second, held.T_min, held.T_max);
    if (held.mesh == RGL_P_T) return;
    message << ", within ";
    if (held.mesh == RGL_RHO_E) {
        span(axes.first, held.x[0], held.x[held.x_nodes - 1]);
        message << " and ";
    }
    span(axes.second, held.y[0], held.y[held.y_nodes - 1]);
}

// From (rho, e) or (p, h), nobody sees which limit was passed. The clamped state shows it.
void Table::describeNearest(const Inputs &inputs, const label i, Ostream &message) const {
    const int properties[] = {RGL_P, RGL_T};
    double nearest[2];
    const int status = rgl_state(table_.get(), inputs.pair, inputs.first[i], inputs.second[i], 2,
                                 properties, nearest, nullptr, RGL_CLAMP);
    if (status != RGL_CLAMPED) return;
    message << "    Nearest: p = " << nearest[0] << " Pa, T = " << nearest[1] << " K" << nl
            << "Build a wider table, or set `outOfRange clamp;` to go on with the nearest state."
            << nl;
}

} // namespace realGas
} // namespace Foam
