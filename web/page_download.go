package web

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/formats/export"
)

// mostDownloaded is the most records in a download. The link and the file's name say so when there are more.
const mostDownloaded = 10_000

var (
	downloadTypes      = map[string]string{export.CSV: "text/csv; charset=utf-8", export.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
	downloadParameters = &operation{Parameters: slices.Concat(selecting, parameters{sortParameter, {Name: "as", OneOf: []string{export.CSV, export.XLSX}}})}
)

func (a address) downloads(total int) (label string, links []link) {
	if label = a.t("download"); total > mostDownloaded {
		label = a.t("download-first", mostDownloaded)
	}
	a = a.at(downloadPath).with("size").with(findProvider)
	return label, []link{{"Excel", a.with("as", export.XLSX).String()}, {"CSV", a.with("as", export.CSV).String()}}
}

func (p *portal) download(c *call) error {
	here, err := p.addressOf(c, downloadPath, downloadParameters)
	if err != nil {
		return err
	}
	// It is made whole before any is sent, so that a failure cannot pass for a short file.
	var file bytes.Buffer
	format, name := cmp.Or(here.values.Get("as"), export.CSV), "catalog"
	exporter, err := export.New(&file, export.Options{Format: format, Profiles: p.profiles, Audience: c.audience})
	if err != nil {
		return err
	}
	enough, written := errors.New("enough"), 0
	err = p.service.Each(c.Request().Context(), searchRequest(here.values, c.audience), func(r *catalog.Record) error {
		if written++; written > mostDownloaded {
			return enough
		}
		return exporter.Write(r)
	})
	if errors.Is(err, enough) {
		name, err = "catalog-first-"+itoa(mostDownloaded), nil
	}
	var report *export.Report
	if err == nil {
		report, err = exporter.Finish()
	}
	if err := errors.Join(err, exporter.Close()); err != nil {
		return err
	}
	if report.Withheld+report.WithheldItems > 0 {
		name += "-some-hidden-content-left-out"
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="`+name+"."+format+`"`)
	return c.Blob(http.StatusOK, downloadTypes[format], file.Bytes())
}
