package batch

import "github.com/twinpix/twinpix/dispatch"

// Status says how an input ended.
type Status string

// The statuses.
const (
	Done    Status = "done"
	Skipped Status = "skipped" // by Job.Resume
	Failed  Status = "failed"
)

// A Result is what became of one input, and as JSON a line of a report. Later releases may add fields.
type Result struct {
	Input  string `json:"input"`
	Output string `json:"output"`
	// InputBytes and OutputBytes repeat a path that is not UTF-8, which a string in JSON cannot hold. Otherwise they are nil.
	InputBytes  []byte `json:"input_bytes,omitempty"`
	OutputBytes []byte `json:"output_bytes,omitempty"`
	// PageFiles are written instead of Output if its format cannot hold all pages: out-0001.png and so on.
	PageFiles []string `json:"page_files,omitempty"`
	Status    Status   `json:"status"`
	Error     string   `json:"error,omitempty"`
	Warnings  []string `json:"warnings,omitempty"`
	// RunWarnings gives the cause of those Warnings that came from the pipeline or from a measurement.
	RunWarnings []dispatch.Warning `json:"run_warnings,omitempty"`
	Pages       int                `json:"pages,omitempty"`
	// Hash is that of the pipeline's result, from pix.Image.Hash, before any conversion to the output's format.
	// For several pages it is the SHA-256 of their hashes, joined.
	Hash string `json:"hash,omitempty"`
	// Device, DeviceName and Reason are from the last page's dispatch.Report.
	Device     dispatch.Device `json:"device,omitempty"`
	DeviceName string          `json:"device_name,omitempty"`
	Reason     string          `json:"reason,omitempty"`
	// Decoder names the JPEG library, if one was used.
	Decoder string `json:"decoder,omitempty"`
	// The times are in milliseconds, and include any wait for a core or a device.
	ReadMS    float64 `json:"read_ms"`
	ComputeMS float64 `json:"compute_ms"`
	WriteMS   float64 `json:"write_ms"`
	// Index is the input's place among the Total of all shards. Its own Shard has ShardFiles of them.
	Index      int   `json:"index"`
	Total      int   `json:"total"`
	Shard      Shard `json:"shard"`
	ShardFiles int   `json:"shard_files"`
	// Err is the error behind Error.
	Err error `json:"-"`
}

// A Summary counts results.
type Summary struct {
	Done    int `json:"done"`
	Skipped int `json:"skipped"`
	// Failures are in the order of the inputs.
	Failures []Result `json:"failures"`
	// Missing counts the inputs that have no result.
	Missing int `json:"missing"`
}

func (s *Summary) add(r Result) {
	switch s.Missing--; r.Status {
	case Done:
		s.Done++
	case Skipped:
		s.Skipped++
	default:
		s.Failures = append(s.Failures, r)
	}
}
