package main

import (
	"image"

	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

// moreRows are the operations outside the core for which users would otherwise turn to a peer.
func moreRows() []row {
	const (
		mask     = "gray | threshold 110"
		seeds    = `expr "(x%48 == 24) * (y%48 == 24)" | label`
		classes  = `expr "(x%24 == 12) * (y%24 == 12) * (1 + (v > 110))"`
		sinogram = grayFloat + " | radon 360 circle=true"
	)
	hd, square, slice := image.Pt(1920, 1080), image.Pt(1024, 1024), image.Pt(512, 512)
	return []row{
		plain("equalize", uhd, gray, "equalize"),
		plain("clahe clip=2 tiles=8", uhd, gray, "clahe"),
		plain("resize 1920x1080 interpolation=area", uhd, "", "resize area"),
		plain("resize 1000x563 interpolation=area", uhd, "", "resize area"),
		plain("resize 1500x844 interpolation=bilinear antialias=false", uhd, "", "resize bilinear"),
		plain("resize 3840x2160 interpolation=bilinear", hd, "", "resize bilinear"),
		plain("resize 3000x1688", hd, "", "resize bicubic"),
		plain("rotate 30", uhd, "", "rotate 30"),
		plain("bilateral 2 range=25 metric=cityblock border=mirror", hd, "", "bilateral 2 25"),
		plain("match-template other.png", hd, gray, "match_template").with("crop 64x64 anchor=center"),
		plain("transform dct block=8", uhd, grayFloat, "block_dct 8"),
		plain("wiener gaussian:2 k=0.01 pad=none", hd, grayFloat, "wiener 2 0.01"),
		plain("backproject circle=true", slice, sinogram, "backproject"),
		plain("dwt db4 levels=3", uhd, grayFloat, "dwt db4 3"),
		plain("canny sigma=0 low=50 high=150", uhd, gray, "canny 50 150"),
		plain("label", uhd, mask, "label"),
		plain("distance", uhd, mask, "distance"),
		plain(`reconstruct marker=(expr "v-40")`, square, gray, "reconstruct 40"),
		plain("watershed markers=other.png", square, "gray | morph-gradient square:3", "watershed").with(seeds),
		plain("morph-gradient square:3 | watershed markers=other.png", hd, gray, "watershed_opencv").with(classes),
		{name: "regions", pipeline: "measure regions", size: uhd, prepare: mask, peer: "regions", measure: regionTable},
	}
}

func (r row) with(second string) row {
	r.second = second
	return r
}

// regionTable measures all that Regions does, and returns the columns of OpenCV's statistics and centroids.
func regionTable(in *pix.Image) *pix.Image {
	regions := must(measure.Regions(ctx, general, in, measure.RegionOptions{}))
	table := must(pix.New(pix.Format{Width: 7, Height: len(regions), Type: pix.F32}))
	for i, r := range regions {
		copy(pix.Row[float32](table, i), []float32{
			float32(r.Box[0]), float32(r.Box[1]), float32(r.Box[2]), float32(r.Box[3]), float32(r.Area), float32(r.Centroid[0]), float32(r.Centroid[1]),
		})
	}
	return table
}
