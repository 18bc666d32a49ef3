#!/usr/bin/env python
from survey_platform.cli import main

if __name__ == "__main__":
    main()
