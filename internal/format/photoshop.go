package format

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// A Resource is one of the numbered blocks in which Photoshop keeps metadata. JPEG and PNG hold IPTC data only as such a block.
type Resource struct {
	ID uint16
	// Name is stored with its length before it, and padded to an even size.
	Name []byte
	Data []byte
}

const (
	resourceSignature = "8BIM"
	resourceIPTC      = 1028
)

// staleResources are previews, copies of metadata that is kept elsewhere, and the settings of Photoshop's JPEG encoder.
var staleResources = []uint16{
	1005,       // the resolution
	1030,       // the JPEG quality
	1033, 1036, // thumbnails
	1039,       // the ICC profile
	1058, 1059, // EXIF
	1060, // XMP
}

// IsPath reports whether the resource is an outline drawn on the picture, or names the one that clips it.
func (r Resource) IsPath() bool { return r.ID >= 2000 && r.ID <= 2999 }

// ReadResources takes the IPTC data and the other resources from a block of them.
func (m *Metadata) ReadResources(block []byte) {
	for bytes.HasPrefix(block, []byte(resourceSignature)) {
		resource, rest, ok := cutResource(block[len(resourceSignature):])
		switch {
		case !ok:
			m.Leave("a damaged part of the Photoshop or IPTC data")
		case resource.ID == resourceIPTC:
			m.IPTC = resource.Data
		case !slices.Contains(staleResources, resource.ID):
			ErasePictures(resource.Data)
			m.Photoshop = append(m.Photoshop, resource)
		}
		block = rest
	}
}

func cutResource(block []byte) (r Resource, rest []byte, ok bool) {
	if len(block) < 3 {
		return r, nil, false
	}
	r.ID = binary.BigEndian.Uint16(block)
	block = block[2:]
	nameBytes := (int(block[0]) + 2) &^ 1
	if len(block) < nameBytes+4 {
		return r, nil, false
	}
	r.Name = bytes.Clone(block[:nameBytes])
	size := Size(binary.BigEndian.Uint32(block[nameBytes:]))
	block = block[nameBytes+4:]
	if size > len(block) {
		return r, nil, false
	}
	r.Data = bytes.Clone(block[:size])
	return r, block[min(size+size%2, len(block)):], true
}

// ResourceBlock returns IPTC data and other resources as one block. Either may be empty.
func ResourceBlock(iptc []byte, others []Resource) []byte {
	var block []byte
	if len(iptc) > 0 {
		block = Resource{ID: resourceIPTC, Name: []byte{0, 0}, Data: iptc}.appendTo(block)
	}
	for _, resource := range others {
		block = resource.appendTo(block)
	}
	return block
}

func (r Resource) appendTo(block []byte) []byte {
	block = append(block, resourceSignature...)
	block = binary.BigEndian.AppendUint16(block, r.ID)
	block = append(block, r.Name...)
	block = binary.BigEndian.AppendUint32(block, uint32(len(r.Data)))
	block = append(block, r.Data...)
	return append(block, make([]byte, len(r.Data)%2)...)
}

// IPTCWithoutPreview returns IPTC data without the three fields that hold a preview and say what kind it is.
func IPTCWithoutPreview(iptc []byte) []byte {
	const applicationRecord, firstPreviewField, lastPreviewField = 2, 200, 202
	var kept []byte
	for {
		size, ok := iptcFieldBytes(iptc)
		if !ok {
			break
		}
		record, field := iptc[1], iptc[2]
		if record != applicationRecord || field < firstPreviewField || field > lastPreviewField {
			kept = append(kept, iptc[:size]...)
		}
		iptc = iptc[size:]
	}
	kept = append(kept, iptc...)
	ErasePictures(kept)
	return kept
}

// iptcFieldBytes returns the size of the first field, with its header.
func iptcFieldBytes(iptc []byte) (size int, ok bool) {
	const marker, headerBytes, extended = 0x1c, 5, 0x8000
	if len(iptc) < headerBytes || iptc[0] != marker {
		return 0, false
	}
	start := headerBytes
	length := uint64(binary.BigEndian.Uint16(iptc[3:]))
	if length >= extended { // then it says how many bytes the true length has
		start += int(length - extended)
		if start > min(len(iptc), headerBytes+4) {
			return 0, false
		}
		length = 0
		for _, b := range iptc[headerBytes:start] {
			length = length<<8 | uint64(b)
		}
	}
	if length > uint64(len(iptc)-start) {
		return 0, false
	}
	return start + int(length), true
}
