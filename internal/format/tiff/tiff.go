// Package tiff reads TIFF as scientists save it, and writes it.
//
// A file is a chain of directories, one for each page. A page's samples are stored in blocks, which are strips or
// tiles, each compressed by itself. Reading a page takes three steps: page.go works out its layout from the directory,
// blocks.go decodes the stored numbers, and color.go turns those into the samples of an image.
package tiff

import (
	"context"
	"errors"
	"fmt"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
)

// Decode reads every page that is not a smaller copy or the mask of another.
func Decode(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	return format.ReadWide(request, func(request *format.Request) (*format.File, error) {
		reader, err := ifd.NewReader(data)
		if err != nil {
			return nil, err
		}
		s := &source{Reader: reader, request: request, file: &format.File{}}
		return s.file, s.decode(ctx)
	})
}

// A source is a file that is being read.
type source struct {
	*ifd.Reader
	request *format.Request
	file    *format.File
	// first is the first page's directory. Writers state only there some things that hold for all pages.
	first ifd.Directory
	// fromImageJ says that ImageJ wrote the file, or a program that follows it.
	fromImageJ bool
	// metadataBytes counts what has been copied, since any number of pages may point to the same large field.
	metadataBytes int64
}

func (s *source) decode(ctx context.Context) error {
	directories, err := s.pageDirectories()
	if err != nil {
		return err
	}
	s.first = directories[0]
	s.fromImageJ = isImageJ(s.first[ifd.Description].Text())
	if s.fromImageJ && len(directories) == 1 {
		directories = imageJPages(s.first, len(s.Data))
	}
	for i, d := range directories {
		err := s.addPage(ctx, d)
		if err != nil && len(directories) > 1 {
			return fmt.Errorf("page %d: %w", i+1, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *source) pageDirectories() ([]ifd.Directory, error) {
	const smallerOrMask = 1 | 4 // bits of the subfile type
	var pages []ifd.Directory
	seen := map[int]bool{}
	for at := s.First; at != 0 && !seen[at]; {
		seen[at] = true
		d, next, err := s.Directory(at)
		switch {
		case err != nil:
			return nil, err
		case d.Int(tagSubfileType, 0)&smallerOrMask != 0:
			s.file.Warn("its thumbnails, overviews or masks were left out")
		case len(pages) == format.MaxPages:
			return nil, format.ErrTooManyPages
		default:
			pages = append(pages, d)
		}
		at = next
	}
	switch {
	case len(seen) == 0:
		return nil, errors.New("it has no page")
	case len(pages) == 0:
		return nil, errors.New("it holds only a preview as TIFF, as a camera's raw file does")
	}
	return pages, nil
}

func (s *source) addPage(ctx context.Context, d ifd.Directory) error {
	p, err := newPage(s, d)
	if err != nil {
		return err
	}
	stored, err := p.decodeBlocks(ctx)
	if err != nil {
		return err
	}
	page := format.Page{Metadata: s.readMetadata(d), Stored: p.number}
	page.Record = s.file.ReadRecord([]byte(d[tagRecord].Text()))
	if err := p.interpret(&page, stored); err != nil {
		return err
	}
	if d.Orientation().Changes() && page.GeoTIFF != nil {
		page.GeoTIFF = nil
		s.file.Warn("its GeoTIFF tags were dropped, since the image had to be turned")
	}
	if err := page.Orient(d.Orientation()); err != nil {
		return err
	}
	s.file.Pages = append(s.file.Pages, page)
	return nil
}
