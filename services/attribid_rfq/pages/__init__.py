"""The buyer's console."""

from fastapi import APIRouter

ROUTERS: list[APIRouter] = []
