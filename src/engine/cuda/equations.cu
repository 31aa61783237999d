// Puts the Jacobian J together, and damps its normal matrix. Both are stored by columns.

// Some blocks' rows of J, from each point's gradient. A column is the sum of its weights' entries, each with its sign.
KERNEL(project) {
    const int points = a.blocks * BLOCK;
    EACH(item, (Index)points * a.dim) {
        const int column = item / points, point = item % points, first = a.starts[column];
        const double* gradient = a.gradients + (Index)(point / BLOCK) * a.weights * BLOCK + point % BLOCK;
        const auto term = [&](int k) { return a.signs[first + k] * gradient[(Index)a.members[first + k] * BLOCK]; };
        a.jacobian[(Index)column * a.stride + a.first_block * BLOCK + point] = sum_of(a.starts[column + 1] - first, term);
    }
}

// Moves each far block's rows onto those of the block before it.
KERNEL(join) {
    EACH(item, (Index)a.far_count * BLOCK * a.dim) {
        const int far = a.far_blocks[item / BLOCK % a.far_count] * BLOCK + item % BLOCK;
        double* column = a.jacobian + item / BLOCK / a.far_count * a.stride;
        column[far - BLOCK] += column[far];
        column[far] = 0;
    }
}

// Writes the last rows and the last columns, which come one after the other from the host.
KERNEL(border) {
    const int last_rows = a.rows - a.points;
    const Index in_rows = (Index)last_rows * a.dim;
    EACH(item, in_rows) a.jacobian[item / last_rows * a.stride + a.points + item % last_rows] = a.border[item];
    EACH(item, (Index)a.rows * (a.unknowns - a.dim)) {
        a.jacobian[(a.dim + item / a.rows) * a.stride + item % a.rows] = a.border[in_rows + item];
    }
}

// Copies the lower triangle of the normal matrix, with the damping added to its diagonal.
KERNEL(damp) {
    EACH(item, (Index)a.unknowns * a.normal_stride) {
        const int column = item / a.normal_stride, row = item % a.normal_stride;
        const bool is_lower = column <= row && row < a.unknowns;
        a.factor[item] = is_lower ? a.normal[item] + (row == column ? a.damping : 0) : 0;
    }
}
