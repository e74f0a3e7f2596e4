// What a stage can tell whoever runs it.

layout(std430, binding = STATUS_BINDING) buffer Flags { uint flags[]; };

// The word is read first, since thousands of invocations may come to say the same.
void raise(int word) {
    if (flags[word] == 0u) atomicOr(flags[word], 1u);
}

// flagChange asks for another step of the loop.
void flagChange() { raise(CHANGED_WORD); }

// flagCutShort fails the run. llvmpipe leaves long loops without a word, so their callers check that they ended.
void flagCutShort() { raise(CUT_SHORT_WORD); }
