// The tables that Python hands to the kernels. megafloat/backends/tables.py writes them in this order.
#pragma once

namespace megafloat_layout {

// The rows of the panel table, which has one column for each panel.
enum Field {
    X_HIGH, X_LOW, Y_HIGH, Y_LOW,  // the centroid; the high parts lie on one grid, so their differences are exact
    Z,
    AREA,
    RADIUS_SQUARED,                // from the centroid to the farthest corner
    SURFACE,                       // 0 steel, 1 cushion, 2 lid
    NORMAL,
    AXIS_U = NORMAL + 3,           // principal axes in the panel's plane, each scaled by its radius of gyration
    AXIS_V = AXIS_U + 3,
    GYRATION = AXIS_V + 3,         // the sum of the squares of those radii
    CORNERS,                       // from the centroid, anticlockwise about the normal
    FIELDS = CORNERS + 12
};

// The numbers that change with the frequency.
enum Setting {
    NU,                     // omega^2 / g; 0 leaves the wave term out
    INVERSE_NU,
    TURNS_HIGH, TURNS_LOW,  // waves in one metre, in two parts
    IMAGE_SIGN,             // of 1/r'
    CUSHION_RE, CUSHION_IM, // the factor of S in a cushion's column of A
    LID,                    // and in a lid's
    SETTINGS
};

// One block of the matrices: which entries, and where they go. Strides count complex numbers.
struct Block {
    const float* panels;
    long long stride;  // between the rows of the panel table
    const float* settings;
    int mirror_x, mirror_y;
    long long row_start, rows, column_start, columns;
    float* a;
    long long a_class_stride, a_row_stride;
    float* s;  // may be null
    long long s_class_stride, s_row_stride;
};

}  // namespace megafloat_layout
