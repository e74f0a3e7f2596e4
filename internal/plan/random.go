package plan

// Random returns two random words that depend only on its arguments, so that any
// device may draw them in any order. Each stream is independent of the others.
//
// It is Threefry-2x32 with 20 rounds (Salmon et al., 2011): (i, j) is the counter,
// and the key is the seed with the stream mixed into its upper half.
func Random(seed int64, stream, i, j Int) (a, b Int) {
	const parity, golden = 0x1bd11bda, 0x9e3779b9
	low := Word(uint32(seed))
	high := Word(uint32(seed >> 32)).Xor(stream.Mul(Word(golden)))
	key := [3]Int{low, high, low.Xor(high).Xor(Word(parity))}
	rotations := [2][4]int{{17, 29, 16, 24}, {13, 15, 26, 6}}
	a = i.Add(low)
	b = j.Add(high)
	for block := 1; block <= 5; block++ {
		for _, bits := range rotations[block%2] {
			a = a.Add(b)
			b = b.rotateLeft(bits).Xor(a)
		}
		a = a.Add(key[block%3])
		b = b.Add(key[(block+1)%3].Plus(block))
	}
	return a, b
}

func (a Int) rotateLeft(bits int) Int { return a.ShiftLeft(I(bits)).Or(a.ShiftRight(I(32 - bits))) }

// Uniform turns a random word into a number that is uniform on (0, 1]. The smallest is 2**-32.
func (a Int) Uniform() Float { return a.ShiftRight(I(1)).Float().Plus(0.5).Times(0x1p-31) }

// Exponential turns a random word into an exponential number of mean 1.
func (a Int) Exponential() Float { return a.Uniform().Log().Neg() }

// Normal turns two random words into a Gaussian number of mean 0 and variance 1, by Box and Muller's method.
func Normal(a, b Int) Float {
	_, cos := b.Uniform().SinCosTurns()
	return a.Exponential().Times(2).Sqrt().Mul(cos)
}
