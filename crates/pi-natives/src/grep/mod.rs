mod file;
mod options;
mod pattern;
