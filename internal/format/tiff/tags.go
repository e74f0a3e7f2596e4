package tiff

import "github.com/twinpix/twinpix/internal/format/ifd"

// The tags that only TIFF has. Package ifd has those that it shares with EXIF.
const (
	tagSubfileType     ifd.Tag = 254
	tagBits            ifd.Tag = 258
	tagCompression     ifd.Tag = 259
	tagPhotometric     ifd.Tag = 262
	tagFillOrder       ifd.Tag = 266
	tagDocumentName    ifd.Tag = 269
	tagSamples         ifd.Tag = 277
	tagRowsPerStrip    ifd.Tag = 278
	tagPlanar          ifd.Tag = 284
	tagFaxOptions      ifd.Tag = 292
	tagPredictor       ifd.Tag = 317
	tagWhitePoint      ifd.Tag = 318
	tagPrimaries       ifd.Tag = 319
	tagColorMap        ifd.Tag = 320
	tagTileWidth       ifd.Tag = 322
	tagTileHeight      ifd.Tag = 323
	tagTileOffsets     ifd.Tag = 324
	tagTileBytes       ifd.Tag = 325
	tagSubdirectories  ifd.Tag = 330
	tagExtraSamples    ifd.Tag = 338
	tagSampleFormat    ifd.Tag = 339
	tagJPEGTables      ifd.Tag = 347
	tagChromaSampling  ifd.Tag = 530
	tagReferenceLevels ifd.Tag = 532
	tagXMP             ifd.Tag = 700
	tagIPTC            ifd.Tag = 33723
	tagPhotoshop       ifd.Tag = 34377
	tagICC             ifd.Tag = 34675
	tagGDAL            ifd.Tag = 42112
	tagNoData          ifd.Tag = 42113
	tagImageJSizes     ifd.Tag = 50838
	tagImageJ          ifd.Tag = 50839
	// tagRecord holds a format.Record. It is among the tags from 65000 on, which any program may use for itself.
	tagRecord ifd.Tag = 65310
)

// The photometric interpretations.
const (
	whiteIsZero = 0
	blackIsZero = 1
	rgb         = 2
	palette     = 3
	mask        = 4
	inks        = 5
	yCbCr       = 6
	cieLab      = 8
	iccLab      = 9
)

// The sample formats.
const (
	unsignedSamples = 1
	signedSamples   = 2
	floatSamples    = 3
	untypedSamples  = 4
	complexIntegers = 5
	complexFloats   = 6
)

// The kinds of extra sample.
const (
	premultipliedAlpha = 1
	straightAlpha      = 2
)

// Values of tagPlanar and tagFillOrder, where 1 is the usual one.
const (
	separatePlanes   = 2
	lowestBitIsFirst = 2
)
