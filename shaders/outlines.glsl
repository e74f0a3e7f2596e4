// Makes the outline of each object convex. An invocation takes one side of one object.
//
// reaches has an entry for each row of each object, and ends says where each object's entries end. An entry holds, for
// each side, how far the object reaches towards it, so that both are treated alike. The result holds how far its hull does.

layout(local_size_x = 64) in;

int firstWord;

int wordOf(int row) { return firstWord + 2 * row; }
int reachIn(int row) { return int(reachesWord(wordOf(row))); }
int cornerBefore(int row) { return int(result[wordOf(row)]); }

// findCorners is Andrew's monotone chain, whose stack is a list in the result: each row notes the corner before it.
void findCorners(int rows) {
    int row = 1;
    int corner = 0;
    while (row < rows) {
        int before = corner > 0 ? cornerBefore(corner) : 0;
        int base = reachIn(before);
        bool sticksOut = (reachIn(corner) - base) * (row - before) > (reachIn(row) - base) * (corner - before);
        if (corner == 0 || sticksOut) {
            result[wordOf(row)] = uint(corner);
            corner = row++;
        } else {
            corner = before;
        }
    }
}

// followCorners goes up the list, and replaces it by the whole pixels within each edge.
void followCorners(int rows) {
    int lower = rows - 1;
    int upper = lower;
    for (int row = rows - 1; row > 0; row--) {
        if (row == upper) {
            lower = row;
            upper = cornerBefore(row);
        }
        result[wordOf(row)] = uint((reachIn(upper) * (lower - row) + reachIn(lower) * (row - upper)) / (lower - upper));
    }
    result[wordOf(0)] = uint(reachIn(0));
}

void main() {
    int id = group().x * 64 + int(gl_LocalInvocationIndex);
    int object = id >> 1;
    if (object >= OBJECTS) return;
    int first = object > 0 ? int(endsWord(object - 1)) : 0;
    int rows = int(endsWord(object)) - first;
    if (rows == 0) return;
    firstWord = 2 * first + (id & 1);
    findCorners(rows);
    followCorners(rows);
}
