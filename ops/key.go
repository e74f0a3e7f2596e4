package ops

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/twinpix/twinpix/pix"
)

// A keyWriter encodes all that decides a plan, on every run, and finds the images among the parameters.
type keyWriter struct {
	key        []byte
	images     []*pix.Image
	operations int
}

// keySpace is reused, since a large kernel makes a long key.
var keySpace = sync.Pool{New: func() any { return new([]byte) }}

func (k *keyWriter) digest(op Op) (string, error) {
	space, _ := keySpace.Get().(*[]byte)
	defer keySpace.Put(space)
	k.key = (*space)[:0]
	err := k.op(op, 0)
	sum := sha256.Sum256(k.key)
	*space, k.key = k.key, nil
	return string(sum[:]), err
}

func (k *keyWriter) number(v uint64) { k.key = binary.AppendUvarint(k.key, v) }

func (k *keyWriter) float(v float64) {
	k.key = binary.LittleEndian.AppendUint64(k.key, math.Float64bits(v))
}

func (k *keyWriter) flag(set bool) {
	if set {
		k.number(1)
	} else {
		k.number(0)
	}
}

func (k *keyWriter) text(s string) {
	k.number(uint64(len(s)))
	k.key = append(k.key, s...)
}

func (k *keyWriter) op(op Op, depth int) error {
	if steps, ok := op.(chain); ok {
		for _, step := range steps {
			if err := k.op(step, depth); err != nil {
				return err
			}
		}
		return nil
	}
	if k.operations++; k.operations > maxOperations || depth > maxNesting {
		return errTooLong
	}
	d, value, err := declarationOf(op)
	if err != nil {
		return err
	}
	k.text(d.name)
	return k.value(value, depth)
}

var errTooLong = invalid("a pipeline may have %d operations, in branches nested %d deep", maxOperations, maxNesting)

var operandType = reflect.TypeFor[Operand]()

func (k *keyWriter) value(v reflect.Value, depth int) error {
	switch v.Kind() {
	case reflect.Float64:
		k.float(v.Float())
	case reflect.Int, reflect.Int64:
		k.number(uint64(v.Int()))
	case reflect.String:
		k.text(v.String())
	case reflect.Bool:
		k.flag(v.Bool())
	case reflect.Pointer:
		k.flag(!v.IsNil())
		if !v.IsNil() {
			return k.value(v.Elem(), depth)
		}
	case reflect.Slice:
		k.number(uint64(v.Len()))
		return k.each(v.Len(), v.Index, depth)
	default:
		if v.Type() == operandType {
			operand, _ := reflect.TypeAssert[Operand](v)
			return k.operand(operand, depth)
		}
		return k.each(v.NumField(), v.Field, depth)
	}
	return nil
}

func (k *keyWriter) each(count int, part func(int) reflect.Value, depth int) error {
	for i := range count {
		if err := k.value(part(i), depth); err != nil {
			return err
		}
	}
	return nil
}

func (k *keyWriter) operand(o Operand, depth int) error {
	k.number(uint64(o.source))
	switch o.source {
	case fromNumber:
		k.number(math.Float64bits(o.number))
	case fromBranch:
		err := k.op(o.branch, depth+1)
		k.text("")
		return err
	case fromImage:
		if o.image == nil {
			return invalid("a second image is nil")
		}
		if !slices.Contains(k.images, o.image) {
			k.images = append(k.images, o.image)
		}
		if len(k.images) > maxImages {
			return invalid("a pipeline may hold %d further images", maxImages)
		}
		k.number(uint64(slices.Index(k.images, o.image)))
		k.format(o.image.Format())
	case fromNothing:
	}
	return nil
}

// format encodes a second image's format. Resume records hold keys, so a format
// that means nothing special must keep the encoding that it has always had.
func (k *keyWriter) format(f pix.Format) {
	k.number(uint64(f.Width))
	k.number(uint64(f.Height))
	k.number(uint64(f.Channels))
	k.text(string(f.Type))
	k.text(string(f.Space))
	k.flag(f.Alpha)
	k.float(f.White)
	if f.Kind != "" || f.WhiteKnown || f.FileType != "" || f.NoData != (pix.NoData{}) {
		k.text("meaning")
		k.text(string(f.Kind))
		k.flag(f.WhiteKnown)
		k.text(string(f.FileType))
		k.text(f.NoData.String())
	}
}
