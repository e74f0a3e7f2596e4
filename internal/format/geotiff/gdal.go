package geotiff

import (
	"bytes"
	"regexp"
	"slices"
)

// GDAL keeps its notes as XML: a list of items, each about the whole file or, if it names a sample, about one band.
// Items are cut out as they stand, so that what is kept stays the same to the byte.
var (
	itemPattern   = regexp.MustCompile(`(?s)[ \t]*<Item\b([^>]*?)(?:/>|>(.*?)</Item>)\n?`)
	unitPattern   = regexp.MustCompile(`\brole=["'](scale|offset|unittype)["']`)
	samplePattern = regexp.MustCompile(`\bsample=["']`)
	// cachePattern matches what GDAL has worked out from the samples or their storage, and works out again if it is missing.
	cachePattern = regexp.MustCompile(`\bname=["']STATISTICS_|\bdomain=["']IMAGE_STRUCTURE["']`)
)

// A Topic is what one of GDAL's items is about, in the words of a warning.
type Topic string

// The topics.
const (
	Units Topic = "GDAL's scale, offset and units"
	Bands Topic = "GDAL's band names and notes"
	Notes Topic = "GDAL's notes on the file"
	// Statistics are no loss.
	Statistics Topic = ""
)

func topicOf(attributes []byte) Topic {
	switch {
	case cachePattern.Match(attributes):
		return Statistics
	case unitPattern.Match(attributes):
		return Units
	case samplePattern.Match(attributes):
		return Bands
	}
	return Notes
}

// Without returns GDAL's XML without the items on some topics, or nil if no item is left. It names the topics that it had.
func Without(xml []byte, topics ...Topic) (kept []byte, dropped []string) {
	kept = itemPattern.ReplaceAllFunc(xml, func(item []byte) []byte {
		topic := topicOf(itemPattern.FindSubmatch(item)[1])
		if !slices.Contains(topics, topic) {
			return item
		}
		if topic != Statistics && !slices.Contains(dropped, string(topic)) {
			dropped = append(dropped, string(topic))
		}
		return nil
	})
	if !bytes.Contains(kept, []byte("<Item")) {
		return nil, dropped
	}
	return kept, dropped
}

// Name names what would be lost with GDAL's XML.
func Name(xml []byte) []string {
	_, all := Without(xml, Units, Bands, Notes)
	return all
}
