// Package workbook reads the tables of office files a row at a time: xlsx, xls, Excel 2003's
// XML, web pages and docx. Reading never touches the disk. It writes xlsx, through
// excelize. Text stays text both ways. It knows nothing of records.
package workbook
