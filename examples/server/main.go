// Server makes thumbnails over HTTP, with one engine for all requests.
//
//	go run ./examples/server &
//	curl --data-binary @testdata/coffee.png localhost:8080 -o thumbnail.png
package main

import (
	"bytes"
	"io"
	"log"
	"log/slog"
	"net/http"
	"time"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func main() {
	engine, err := dispatch.New(dispatch.Options{GPU: gpu.Open, Logger: slog.Default()})
	if err != nil {
		log.Fatal(err)
	}
	thumbnail := ops.Chain(ops.Resize{Scale: 0.25}, ops.Unsharp{})
	server := http.Server{Addr: "localhost:8080", Handler: handler(engine, thumbnail), ReadTimeout: time.Minute}
	log.Fatal(server.ListenAndServe())
}

// handler answers an image with a PNG of what op makes of it. A client that hangs up cancels its run.
func handler(engine *dispatch.Engine, op ops.Op) http.HandlerFunc {
	process := func(w http.ResponseWriter, r *http.Request, png io.Writer) error {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 64<<20))
		if err != nil {
			return err
		}
		file, err := imageio.Decode(r.Context(), body, imageio.Options{MaxPixels: 100e6})
		if err != nil {
			return err
		}
		out, err := engine.Run(r.Context(), op, file.Pages[0])
		if err != nil {
			return err
		}
		_, err = imageio.Encode(r.Context(), png, "png", &imageio.Document{Pages: []*pix.Image{out}}, imageio.Options{})
		return err
	}
	return func(w http.ResponseWriter, r *http.Request) {
		var png bytes.Buffer
		if err := process(w, r, &png); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
		} else if _, err := png.WriteTo(w); err != nil {
			slog.Info("the answer was cut off", "reason", err)
		}
	}
}
