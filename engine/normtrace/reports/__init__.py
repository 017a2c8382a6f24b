"""Results for people and their tools: terminal, HTML, PDF, XLSX and JUnit."""
