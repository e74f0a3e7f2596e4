package ops

// A treatment is what an operation declares about the meaning of samples. From it, step.go works out what happens to
// labels, counts, palettes and missing data, and review.go which warnings a run may give.
// Most operations take one of the values at the end of this file. docs/samples.md has the rules for users.
type treatment struct {
	result  resultKind
	missing missingRule
	input   inputKind

	// joinsChannels says that a sample of the result depends on all channels of its pixel.
	// That need not be said of a result with another number of channels.
	joinsChannels bool
	// displaces says that the pixels of the result do not stand for those of the input, so none of them is missing.
	displaces bool
	// takesSigned says that the operation is right on signed 32-bit words. Any other gets them as floats.
	takesSigned bool
	// keepsLevel says that the result has about the levels of the input, as a blurred or a turned image has.
	keepsLevel bool
	// mixes says that a sample is mixed with that of another image, or with noise, which makes no sense of labels.
	mixes bool
	// keepsHidden says that the operation gets the colour under transparent pixels as it is: it weights colour by alpha,
	// or it is a transform, whose inverse has to give back all that it took.
	keepsHidden bool
	// suitsDark says that an image far below its white is an ordinary input, although the result follows white.
	suitsDark bool
	// givesZeros says that 0 is an ordinary answer, such as "no" or "no difference", and so cannot mark what is missing.
	givesZeros bool
	// mayFlatten says that a wrong scale makes the result flat, and that nobody wants it so.
	mayFlatten bool
	// followsWhite says that the result depends on white, unless one of the fields in insteadOfWhite is given.
	followsWhite   bool
	insteadOfWhite []string
}

// A resultKind says what the numbers of a result stand for.
type resultKind int

const (
	// picked samples are each one of the input's. They keep all of its meaning, and its palette.
	picked resultKind = iota + 1
	// sameUnits are new values in the input's units. Counts stay counts.
	sameUnits
	// recoded samples are whatever the user makes them. Integers of the same type stay what they were.
	recoded
	// tones are intensities from 0 to white, whatever the input held.
	tones
	// responses are differences or coefficients in the input's units. They are never labels.
	responses
	// findings are a mask if they are u8, labels if they are u32, and otherwise a measure of their own.
	findings
	// stated samples mean what the operation's own frame says.
	stated
)

// A missingRule says how an operation gets along with missing samples.
// Under all but carried, what was missing in the input or in an aligned second image is marked as missing afterwards.
type missingRule int

const (
	// carried: the operation moves the marks along with the samples.
	carried missingRule = iota + 1
	// untouched: each result comes from one pixel, so what is computed for a missing one does not matter.
	untouched
	// skipped: the operation reads other pixels only through the helpers of frame that leave out missing ones.
	skipped
	// unset: missing samples become 0 beforehand, which is the background of a mask.
	unset
	// filled: missing samples are filled in from the valid ones around them beforehand, and the run warns of it.
	filled
)

// An inputKind says what an operation takes its input for.
type inputKind int

const (
	levelInput inputKind = iota
	// maskInput is set wherever it is not 0.
	maskInput
	// objectInput is a mask, or labels. The operation gets labels of any type as u32.
	objectInput
)

// A variable operation has a treatment that depends on its parameters, or on its input.
type variable interface {
	treatment(in frame, declared treatment) treatment
}

// The usual treatments.
var (
	// moving is for operations that move or resample pixels. With an Interpolation field, labels default to nearest.
	moving = treatment{result: picked, missing: carried, takesSigned: true, keepsLevel: true}
	// ordering picks a sample from a window by its rank.
	ordering = treatment{result: picked, missing: skipped, takesSigned: true, keepsLevel: true}
	// averaging is for weighted means of a window.
	averaging = treatment{result: sameUnits, missing: skipped, keepsLevel: true}
	// blurring is averaging that weights colour by alpha.
	blurring = treatment{result: sameUnits, missing: skipped, keepsLevel: true, keepsHidden: true}
	// restoring is for other filters whose result is still the picture.
	restoring = treatment{result: sameUnits, missing: filled, keepsLevel: true}
	// differencing subtracts one average or rank from another.
	differencing = treatment{result: responses, missing: skipped}
	// responding is for derivatives and other signed filters.
	responding = treatment{result: responses, missing: filled}
	// transforming gives coefficients or projections.
	transforming = treatment{result: responses, missing: filled, displaces: true, keepsHidden: true}

	// shifting computes on each sample in its own units, recoding gives it any number, and toning a new shade.
	shifting = treatment{result: sameUnits, missing: untouched}
	recoding = treatment{result: recoded, missing: untouched}
	toning   = treatment{result: tones, missing: untouched}
	// onBits is recoding by the bits of integers.
	onBits = treatment{result: recoded, missing: untouched, takesSigned: true, givesZeros: true}
	// equalizing is toning by the statistics of the image.
	equalizing = treatment{result: tones, missing: skipped}

	// classifying makes a mask or labels from each pixel alone, clustering from the statistics of all,
	// and detecting from the pixels around.
	classifying = treatment{result: findings, missing: untouched}
	clustering  = treatment{result: findings, missing: skipped, joinsChannels: true}
	detecting   = treatment{result: findings, missing: filled}
	// shaping works on the shapes of a mask, and selecting on its objects or on labels.
	shaping   = treatment{result: findings, missing: unset, input: maskInput, takesSigned: true}
	selecting = treatment{result: findings, missing: unset, input: objectInput, takesSigned: true}
)

func (t treatment) giving(result resultKind) treatment {
	t.result = result
	return t
}

func (t treatment) acrossChannels() treatment {
	t.joinsChannels = true
	return t
}

func (t treatment) displacing() treatment {
	t.displaces = true
	return t
}

func (t treatment) onWords() treatment {
	t.takesSigned = true
	return t
}

func (t treatment) mixing() treatment {
	t.mixes = true
	return t
}

func (t treatment) withZeros() treatment {
	t.givesZeros = true
	return t
}

func (t treatment) flattening() treatment {
	t.mayFlatten = true
	return t
}

// byWhite says that the result follows white, unless one of the named fields is given.
func (t treatment) byWhite(unless ...string) treatment {
	t.followsWhite, t.insteadOfWhite = true, unless
	return t
}

// byWhiteEvenIfDark is byWhite for an operation that people apply to dark images on purpose.
func (t treatment) byWhiteEvenIfDark() treatment {
	t.followsWhite, t.suitsDark = true, true
	return t
}
