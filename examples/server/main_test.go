package main

import (
	"bytes"
	"image/png"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
)

func post(body []byte) *httptest.ResponseRecorder {
	answer := httptest.NewRecorder()
	handler(optest.Engine(), ops.Resize{Scale: 0.25})(answer, httptest.NewRequest(http.MethodPost, "/", bytes.NewReader(body)))
	return answer
}

func TestRequestsShareAnEngine(t *testing.T) {
	photo, err := os.ReadFile(optest.Path("coffee.png"))
	optest.Check(t, err)
	var requests sync.WaitGroup
	for range 8 {
		requests.Go(func() {
			answer := post(photo)
			if size, err := png.DecodeConfig(answer.Body); err != nil || size.Width != 150 || size.Height != 100 {
				t.Errorf("the answer is %d, %+v, %v", answer.Code, size, err)
			}
		})
	}
	requests.Wait()
}

func TestAnErrorNamesItsCause(t *testing.T) {
	if answer := post([]byte("%PDF-1.7")); answer.Code != http.StatusBadRequest || !strings.Contains(answer.Body.String(), "PDF") {
		t.Errorf("the answer is %d, %s", answer.Code, answer.Body)
	}
}
